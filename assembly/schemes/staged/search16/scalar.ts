// The hot loops of the 16-bit staged search, a word at a time. No product is wider than 32 bits.

import { addCross, addHalves, addPair, pairOfSums } from "../../../fixed/pairs";
import { Records, Words } from "../../../fixed/views";
import { SAMPLE_BYTES } from "../../../linear/vector";
import { Beam, excessLimit, LAST_LARGE_STAGE, stepInverseQ15, stepShift, timesQ15, weightOf } from "./beam";

/** What one survivor brings to one direction's candidates. It begins with an entry: the cross c = ⟨W, g⟩. */
@unmanaged
class Bid {
  crossRe: i32;
  crossIm: i32;
  base: i32;
  weight: i32;
}

type Bids = Records<Bid>;

/** Survivor p's bid lies 16·p bytes on, and its candidates' numbers start from 16·p. */
const BID_BYTES: i32 = 16;

/** `beam.spare` has an image and room to make it, and then the bids. */
function bidsOf(beam: Beam): Bids {
  return changetype<Bids>(beam.spare + beam.tx * (SAMPLE_BYTES + BID_BYTES));
}

/** Stores ⟨row, v⟩ as the cross of a bid, for each of `count` rows of `length` samples. Each must fit a word. */
function rowProducts(rows: usize, count: i32, v: usize, length: i32, out: Bids): void {
  const end = v + length * SAMPLE_BYTES;
  do {
    let real = 0;
    let imaginary = 0;
    let at = v;
    do {
      real = addPair(real, load<i32>(rows), load<i32>(at));
      imaginary = addCross(imaginary, load<i32>(rows), load<i32>(at));
      rows += SAMPLE_BYTES;
      at += SAMPLE_BYTES;
    } while (at !== end);
    out[0].crossRe = real;
    out[0].crossIm = imaginary;
    out = out.from(1);
  } while (--count !== 0);
}

/** Stores the image g = A·d of a direction, and returns Re⟨d, g⟩. Q14 × Q15 → Q29 → Q14. It uses M bids after g. */
function applyColumns(columns: usize, direction: usize, length: i32, image: usize): i32 {
  const end = image + length * SAMPLE_BYTES;
  let product = changetype<Bids>(end);
  rowProducts(columns, length, direction, length, product);
  let own = 0;
  do {
    const g = pairOfSums(product[0].crossRe + 0x4000, product[0].crossIm + 0x4000);
    store<i32>(image, g);
    own = addPair(own, load<i32>(direction), g);
    product = product.from(1);
    direction += SAMPLE_BYTES;
    image += SAMPLE_BYTES;
  } while (image !== end);
  return own;
}

/** A direction's own part of a value, from Re⟨d, g⟩. */
function ownPart(productQ29: i32, stepQ15: i32): i32 {
  return timesQ15(productQ29, stepQ15) >> 1;
}

/** Gives each survivor its base and its weight, once ρ has risen by `move`, and turns its energy into its room. */
export function rescore(beam: Beam, lastStepQ15: i32, move: i32): void {
  const step = beam.stepQ15;
  const limit = excessLimit(step);
  const shift = stepShift(step);
  const inverse = stepInverseQ15(step);
  const mostRoom = (7 * beam.reference) >> 2;
  const scores = beam.scores;
  const energiesQ30 = beam.energiesQ30;
  const rooms = beam.rooms;
  const bids = bidsOf(beam);
  for (let p = 0, count = beam.count; p !== count; p++) {
    const energyQ30 = energiesQ30[p];
    const excess = 2 * timesQ15(scores[p], lastStepQ15) - timesQ15(energyQ30, move);
    const room = mostRoom - ((energyQ30 + step * step) >> beam.energyShift);
    const bid = bids[p];
    bid.weight = weightOf(beam, room);
    bid.base = timesQ15(min(max(excess, -limit), limit) << shift, inverse);
    rooms[p] = room;
  }
}

/** Puts a key in its place among the best, and so pushes out the one at `last`. */
function insert(last: Words, key: i32): void {
  if (key >= last[0]) return;
  for (let above = last[-1]; above > key; above = last[-1]) {
    last[0] = above;
    last = last.from(-1);
  }
  last[0] = key;
}

/** Stage 0 offers each of its 16 directions as it is. They are equally long, and need no weight. */
function offerFirst(beam: Beam, direction: usize, last: Words): void {
  const tx = beam.tx;
  const form = beam.form;
  const image = beam.spare;
  for (let choice = 0; choice !== 16; choice++, direction += tx * SAMPLE_BYTES) {
    const own = ownPart(applyColumns(form, direction, tx, image), beam.stepQ15);
    beam.valuesQ29[choice] = own;
    insert(last, (own & ~beam.numberMask) | choice);
  }
}

/**
 * With the cross c, a direction's four turns add Re c, −Im c, −Re c and Im c.
 * The two that lower the excess are offered.
 */
function offerBoth(
  beam: Beam,
  bid: Bid,
  middle: i32,
  choice: i32,
  realWeight: i32,
  imaginaryWeight: i32,
  last: Words,
): void {
  const slots = beam.valuesQ29.from(choice);
  const keep = ~beam.numberMask;
  const real = middle - abs(bid.crossRe);
  const realKey = timesQ15(real, realWeight) & keep;
  if (realKey <= last[0]) {
    slots[0] = real;
    const key = realKey | choice | (~(bid.crossRe >> 31) & 2);
    inline.always(insert(last, key));
  }
  const imaginary = middle - abs(bid.crossIm);
  const imaginaryKey = timesQ15(imaginary, imaginaryWeight) & keep;
  if (imaginaryKey <= last[0]) {
    slots[1] = imaginary;
    const key = imaginaryKey | choice | ((bid.crossIm >> 31) & 2) | 1;
    inline.always(insert(last, key));
  }
}

/** The weight of the turn that lowers the excess, from one part of ⟨W, d⟩ and the same part of the cross. */
function turnWeight(beam: Beam, room: i32, along: i32, cross: i32): i32 {
  const gain = ((along >> 15) * beam.stepQ15) >> (beam.energyShift - 1);
  return weightOf(beam, room - select(gain, -gain, cross < 0));
}

function offerLarge(beam: Beam, direction: usize, own: i32, choice: i32, bids: Bids, last: Words): void {
  const count = beam.count;
  const alongs = bids.from(count);
  rowProducts(beam.sums, count, direction, beam.tx, alongs);
  for (let p = 0; p !== count; p++) {
    const bid = bids[p];
    const room = beam.rooms[p];
    const alongRe = alongs[p].crossRe;
    const alongIm = alongs[p].crossIm;
    const crossRe = bid.crossRe;
    const crossIm = bid.crossIm;
    const forReal = inline.always(turnWeight(beam, room, alongRe, crossRe));
    const forImaginary = inline.always(turnWeight(beam, room, alongIm, crossIm));
    const middle = bid.base + own;
    inline.always(offerBoth(beam, bid, middle, choice + 16 * p, forReal, forImaginary, last));
  }
}

/** A survivor's two candidates have one weight. */
function offerSmall(beam: Beam, own: i32, choice: i32, bids: Bids, last: Words): void {
  const end = bids.from(beam.count);
  do {
    const bid = bids[0];
    const middle = bid.base + own;
    const weight = bid.weight;
    // One test turns most pairs away.
    if (timesQ15(middle - max(abs(bid.crossRe), abs(bid.crossIm)), weight) <= (last[0] | beam.numberMask))
      inline.always(offerBoth(beam, bid, middle, choice, weight, weight, last));
    choice += 16;
    bids = bids.from(1);
  } while (bids !== end);
}

/** Finds a stage's `kept` least keys. */
export function findBest(beam: Beam, stage: i32, direction: usize, kept: i32): void {
  const best = beam.best;
  const last = best.from(kept - 1);
  for (let p = 0; p !== kept; p++) best[p] = i32.MAX_VALUE;
  if (stage === 0) {
    offerFirst(beam, direction, last);
    return;
  }
  const tx = beam.tx;
  const bids = bidsOf(beam);
  const form = beam.form;
  const image = beam.spare;
  const sums = beam.sums;
  const count = beam.count;
  for (let choice = 0; choice !== 16; choice += 4, direction += tx * SAMPLE_BYTES) {
    const own = ownPart(applyColumns(form, direction, tx, image), beam.stepQ15);
    rowProducts(sums, count, image, tx, bids);
    if (stage <= LAST_LARGE_STAGE) offerLarge(beam, direction, own, choice, bids, last);
    else offerSmall(beam, own, choice, bids, last);
  }
}

/** out = sum + step·jᵗᵘʳⁿ·direction. Returns its energy. */
export function addTurned(sum: usize, direction: usize, length: i32, stepQ15: i32, turn: i32, out: usize): i32 {
  // conj(factor) is the turned step.
  const signed = stepQ15 * (1 - ((turn + (turn & 1) * 2) & 2));
  return addProducts(sum, direction, length, (signed & 0xffff) << (16 * (turn & 1)), out);
}

/** out = sum + conj(factor)·direction, for `length` samples in Q15. Returns its energy. */
function addProducts(sum: usize, direction: usize, length: i32, factor: i32, out: usize): i32 {
  const end = out + length * SAMPLE_BYTES;
  let energy = 0;
  do {
    const d = load<i32>(direction);
    const w = addHalves(load<i32>(sum), pairOfSums(addPair(0x4000, factor, d), addCross(0x4000, factor, d)));
    store<i32>(out, w);
    energy = addPair(energy, w, w);
    sum += SAMPLE_BYTES;
    direction += SAMPLE_BYTES;
    out += SAMPLE_BYTES;
  } while (out !== end);
  return energy;
}
