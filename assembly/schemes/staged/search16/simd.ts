// The hot loops of the 16-bit staged search in 128-bit vectors. Each lane has one of a stage's four directions.

import { pairOf } from "../../../fixed/pairs";
import { addressOf, Numbers, Words } from "../../../fixed/views";
import { SAMPLE_BYTES, setEntry } from "../../../linear/vector";
import { addLanes, dot, dotTwo, gather, turned } from "../../../receiver/combine/lanes";
import { CHOICES } from "../codebook";
import {
  Beam,
  excessLimit,
  LAST_LARGE_STAGE,
  MAX_ROOM,
  PLANE_BYTES,
  stepInverseQ15,
  stepShift,
  sumBytes,
} from "./beam";
import { keepEight, keepLeast } from "./least";

// `beam.spare` has a plane of three vectors for each antenna: the directions, their images g, and −j·g. A plane of
// zeros follows, so that loops can take two antennas at a time. Then come the keys.

// V8 rebuilds a constant vector wherever it is used, so the loops here shift where they might mask or multiply.

/** A value in every lane. It goes through memory, at `spare`, so that V8 keeps it in a register. */
function held(value: i32, spare: usize): v128 {
  store<i32>(spare, value);
  return v128.load32_splat(spare);
}

/** A table of words, four at a time. */
function inFours(words: Words): Numbers<v128> {
  return changetype<Numbers<v128>>(words);
}

/** The low halves of `lows`, with the high halves of `highs`. */
function pairsOf(lows: v128, highs: v128): v128 {
  return v128.shuffle<i16>(lows, highs, 0, 9, 2, 11, 4, 13, 6, 15);
}

/** Stores the form times j after it. A direction can have a part of −32768, which could not be turned instead. */
export function storeTurnedForm(beam: Beam): void {
  const bytes = beam.tx * beam.tx * SAMPLE_BYTES;
  let at = beam.form;
  const end = at + bytes;
  for (; at + 16 <= end; at += 16) v128.store(at + bytes, turned(v128.load(at), i32x4.splat(0)));
  if (at !== end) store<i32>(at + bytes, pairOf(-load<i16>(at, 2), load<i16>(at)));
}

/** `timesQ15` in each lane, for factors within ±32767. */
function timesLanes(values: v128, factors: v128): v128 {
  const low = i32x4.shr_s(dot(i32x4.shr_u(i32x4.shl(values, 17), 17), factors), 15);
  return i32x4.add(i32x4.mul(i32x4.shr_s(values, 15), factors), low);
}

/** sum + the two samples at `pair`, each in every lane, times `first` and `second`. */
function addTwo(sum: v128, pair: usize, first: v128, second: v128): v128 {
  return i32x4.add(sum, dotTwo(v128.load32_splat(pair), first, v128.load32_splat(pair, 4), second));
}

/** Rounds one antenna's images into its plane, and returns their part of Re⟨d, g⟩. */
function storeImage(plane: usize, real: v128, imaginary: v128): v128 {
  const g = pairsOf(i32x4.shr_s(real, 15), i32x4.shl(imaginary, 1));
  v128.store(plane, g, 16);
  v128.store(plane, pairsOf(i32x4.shr_s(g, 16), i32x4.shl(i32x4.neg(g), 16)), 32);
  return dot(v128.load(plane), g);
}

/** `applyColumns` and `ownPart` for four directions. */
function storeImages(beam: Beam, directions: usize): v128 {
  const pitch = beam.tx * SAMPLE_BYTES;
  const planes = beam.spare;
  const end = planes + beam.tx * PLANE_BYTES;
  let plane = planes;
  // Two antennas of the four directions, transposed.
  for (; plane + PLANE_BYTES < end; plane += 2 * PLANE_BYTES, directions += 2 * SAMPLE_BYTES) {
    const first = v128.shuffle<i32>(v128.load64_zero(directions), v128.load64_zero(directions + pitch), 0, 4, 1, 5);
    const last = v128.shuffle<i32>(
      v128.load64_zero(directions + 2 * pitch),
      v128.load64_zero(directions + 3 * pitch),
      0,
      4,
      1,
      5,
    );
    v128.store(plane, v128.shuffle<i64>(first, last, 0, 2));
    v128.store(plane, v128.shuffle<i64>(first, last, 1, 3), PLANE_BYTES);
  }
  if (plane !== end) {
    v128.store(plane, gather(directions, pitch));
    for (let at = 0; at !== PLANE_BYTES; at += 16) v128.store(end + at, i32x4.splat(0));
  }
  const toTurned = beam.tx * pitch;
  const toNextTurned = toTurned + pitch;
  let own = i32x4.splat(0);
  let column = beam.form;
  let out = planes;
  // Two columns at a time share the loads of the directions.
  for (; out < end; column += 2 * pitch, out += 2 * PLANE_BYTES) {
    let real = i32x4.splat(0x4000);
    let imaginary = real;
    let nextReal = real;
    let nextImaginary = real;
    plane = planes;
    let a = column;
    do {
      const d0 = v128.load(plane);
      const d1 = v128.load(plane, PLANE_BYTES);
      real = addTwo(real, a, d0, d1);
      imaginary = addTwo(imaginary, a + toTurned, d0, d1);
      nextReal = addTwo(nextReal, a + pitch, d0, d1);
      nextImaginary = addTwo(nextImaginary, a + toNextTurned, d0, d1);
      a += 2 * SAMPLE_BYTES;
      plane += 2 * PLANE_BYTES;
    } while (plane < end);
    own = i32x4.add(own, storeImage(out, real, imaginary));
    if (out + PLANE_BYTES !== end) own = i32x4.add(own, storeImage(out + PLANE_BYTES, nextReal, nextImaginary));
  }
  return i32x4.shr_s(timesLanes(own, i32x4.splat(beam.stepQ15)), 1);
}

/** `weightOf` in each lane. */
function weightsOf(beam: Beam, room: v128): v128 {
  room = i32x4.min_s(i32x4.max_s(room, i32x4.splat(0)), i32x4.splat(MAX_ROOM));
  return i32x4.shr_s(i32x4.add(i32x4.splat(beam.reference * beam.reference), i32x4.shl(dot(room, room), 1)), 16);
}

/** As `rescore`. It leaves each survivor's own weight and its room. */
export function rescoreSimd(beam: Beam, lastStepQ15: i32, move: i32): void {
  const step = beam.stepQ15;
  const limit = i32x4.splat(excessLimit(step));
  const inverse = i32x4.splat(stepInverseQ15(step));
  for (let i = 0; 4 * i < beam.count; i++) {
    const energies = inFours(beam.energiesQ30)[i];
    const before = i32x4.shl(timesLanes(inFours(beam.scores)[i], i32x4.splat(lastStepQ15)), 1);
    const excess = i32x4.min_s(
      i32x4.max_s(i32x4.sub(before, timesLanes(energies, i32x4.splat(move))), i32x4.neg(limit)),
      limit,
    );
    inFours(beam.scores)[i] = timesLanes(i32x4.shl(excess, stepShift(step)), inverse);
    const taken = i32x4.shr_s(i32x4.add(energies, i32x4.splat(step * step)), beam.energyShift);
    const room = i32x4.sub(i32x4.splat((7 * beam.reference) >> 2), taken);
    inFours(beam.rooms)[i] = room;
    inFours(beam.weights)[i] = weightsOf(beam, room);
  }
}

/** The weights of the turns that lower the excess, from one part of ⟨W, d⟩ and the same part of ⟨W, g⟩. */
function turnWeights(beam: Beam, room: v128, along: v128, cross: v128): v128 {
  const gain = i32x4.shr_s(i32x4.mul(i32x4.shr_s(along, 15), i32x4.splat(beam.stepQ15)), beam.energyShift - 1);
  const sign = i32x4.shr_s(cross, 31);
  return weightsOf(beam, i32x4.add(room, i32x4.sub(v128.xor(gain, sign), sign)));
}

/**
 * Stores four values at `slot`, and returns their keys. A negative cross takes the opposite turn of that in `numbers`.
 */
function keysOf(middle: v128, cross: v128, weights: v128, numbers: v128, mask: v128, slot: usize): v128 {
  const values = i32x4.sub(middle, i32x4.abs(cross));
  v128.store(slot, values);
  const turn = i32x4.shl(i32x4.shr_u(cross, 31), 1);
  return v128.or(v128.andnot(timesLanes(values, weights), mask), v128.xor(numbers, turn));
}

/** Stores the keys of every survivor's candidates, and returns their end. */
function offerTurns(beam: Beam, own: v128, isLarge: bool, out: usize): usize {
  const planes = beam.spare;
  const end = planes + beam.tx * PLANE_BYTES;
  const mask = held(beam.numberMask, out);
  const sixteen = held(16, out);
  const three = held(3, out);
  const pitch = sumBytes(beam.tx);
  const bases = addressOf(beam.scores);
  const weights = addressOf(beam.weights);
  let numbers = i32x4(2, 6, 10, 14);
  let sum = beam.sums;
  let place = 0;
  let slot = addressOf(beam.valuesQ29);
  for (const last = out + 32 * beam.count; out !== last; out += 32, slot += 64, place += 4) {
    let real = i32x4.splat(0);
    let imaginary = real;
    let plane = planes;
    let w = sum;
    do {
      const w0 = v128.load32_splat(w);
      const w1 = v128.load32_splat(w, 4);
      real = i32x4.add(real, dotTwo(w0, v128.load(plane, 16), w1, v128.load(plane, PLANE_BYTES + 16)));
      imaginary = i32x4.add(imaginary, dotTwo(w0, v128.load(plane, 32), w1, v128.load(plane, PLANE_BYTES + 32)));
      w += 2 * SAMPLE_BYTES;
      plane += 2 * PLANE_BYTES;
    } while (plane < end);
    let forReal: v128;
    let forImaginary: v128;
    if (isLarge) {
      let alongRe = i32x4.splat(0);
      let alongIm = alongRe;
      for (plane = planes, w = sum; plane !== end; plane += PLANE_BYTES, w += SAMPLE_BYTES) {
        const sample = v128.load32_splat(w);
        const swapped = pairsOf(i32x4.neg(i32x4.shr_s(sample, 16)), i32x4.shl(sample, 16));
        alongRe = i32x4.add(alongRe, dot(sample, v128.load(plane)));
        alongIm = i32x4.add(alongIm, dot(swapped, v128.load(plane)));
      }
      const room = v128.load32_splat(addressOf(beam.rooms) + place);
      forReal = turnWeights(beam, room, alongRe, real);
      forImaginary = turnWeights(beam, room, alongIm, imaginary);
    } else forReal = forImaginary = v128.load32_splat(weights + place);
    const middle = i32x4.add(v128.load32_splat(bases + place), own);
    v128.store(out, keysOf(middle, real, forReal, numbers, mask, slot));
    v128.store(out, keysOf(middle, imaginary, forImaginary, v128.xor(numbers, three), mask, slot + 16), 16);
    numbers = i32x4.add(numbers, sixteen);
    sum += pitch;
  }
  return out;
}

export function findBestSimd(beam: Beam, stage: i32, directions: usize, kept: i32): void {
  const keys = beam.spare + (beam.tx + 1) * PLANE_BYTES;
  let end = keys;
  if (stage !== 0) end = offerTurns(beam, storeImages(beam, directions), stage <= LAST_LARGE_STAGE, keys);
  for (let first = 0; stage === 0 && first !== 16; first += 4, end += 16) {
    const own = storeImages(beam, directions + first * beam.tx * SAMPLE_BYTES);
    inFours(beam.valuesQ29.from(first))[0] = own;
    v128.store(
      end,
      v128.or(v128.andnot(own, i32x4.splat(beam.numberMask)), i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3))),
    );
  }
  if (kept === 8 && end - keys === 256) keepEight(keys, addressOf(beam.best));
  else keepLeast(keys, end, kept, addressOf(beam.best));
}

/** The first `count` samples, or the first four, and then zeros. */
function loadUpTo(samples: usize, count: i32): v128 {
  if (count >= 4) return v128.load(samples);
  if (count === 1) return v128.load32_zero(samples);
  return count === 2 ? v128.load64_zero(samples) : v128.load32_lane(samples + 8, v128.load64_zero(samples), 2);
}

/**
 * Lays a stage's directions out at `beam.spare` as sums are, each at its first choice. The next choice gets it with its
 * parts swapped. A term is one of the two times a pair of steps, and the four turns' pairs come after them all.
 */
export function storeDirections(beam: Beam, stage: i32, direction: usize): void {
  const tx = beam.tx;
  const pitch = sumBytes(tx);
  const z = beam.stepQ15;
  const end = beam.spare + CHOICES * pitch;
  for (let out = beam.spare; out !== end; out += select(3 * pitch, 0, stage)) {
    for (let left = tx; left > 0; left -= 4, out += 16) {
      const d = loadUpTo(direction + (tx - left) * SAMPLE_BYTES, left);
      v128.store(out, d);
      if (stage !== 0) v128.store(out + pitch, v128.shuffle<i16>(d, d, 1, 0, 3, 2, 5, 4, 7, 6));
    }
    direction += tx * SAMPLE_BYTES;
  }
  setEntry(end, pairOf(z, z), pairOf(-z, z));
  setEntry(end + 8, pairOf(-z, -z), pairOf(z, -z));
}

/** Adds four samples of a term, and returns the sum's energies. */
function addFour(sum: usize, direction: usize, steps: v128, out: usize): v128 {
  const w = i16x8.add(v128.load(sum), i16x8.q15mulr_sat_s(v128.load(direction), steps));
  v128.store(out, w);
  return dot(w, w);
}

/** As `addTurned`, over whole vectors, for what `storeDirections` left at `table`. */
export function addTurnedSimd(sum: usize, table: usize, bytes: i32, choice: i32, turn: i32, out: usize): i32 {
  const direction = table + (choice & ~(turn & 2)) * bytes;
  const steps = v128.load32_splat(table + CHOICES * bytes + 4 * turn);
  let energy = addFour(sum, direction, steps, out);
  if (bytes > 16) energy = i32x4.add(energy, addFour(sum + 16, direction + 16, steps, out + 16));
  for (let at = 32; at < bytes; at += 16)
    energy = i32x4.add(energy, addFour(sum + at, direction + at, steps, out + at));
  return addLanes(energy);
}
