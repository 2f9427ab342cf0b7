// The hot loops of the 16-bit staged search, a word at a time. No product is wider than 32 bits.
// They step through raw addresses, since indexed views cost a Cortex-M4 more cycles here.

import { addCross, addHalves, addPair, pairOfSums } from "../../../fixed/pairs";
import { addressOf } from "../../../fixed/views";
import { im, re, SAMPLE_BYTES, setEntry } from "../../../linear/vector";
import { Beam, excessLimit, LAST_LARGE_STAGE, stepInverseQ15, stepShift, timesQ15, weightOf } from "./beam";

/** What one survivor brings to one direction's candidates. It begins with an entry: the cross c = ⟨W, g⟩. */
@unmanaged
class Bid {
  crossRe: i32;
  crossIm: i32;
  base: i32;
  weight: i32;
}

/** Survivor p's bid lies 16·p bytes on, and its candidates' numbers start from 16·p. */
const BID_BYTES: i32 = 16;

/** `beam.spare` has an image and room to make it, and then the bids. */
function bidsOf(beam: Beam): usize {
  return beam.spare + beam.tx * (SAMPLE_BYTES + BID_BYTES);
}

/**
 * Stores ⟨row, v⟩ as an entry, `BID_BYTES` from the last, for each of `count` rows of `length` samples.
 * Each must fit a word.
 */
function rowProducts(rows: usize, count: i32, v: usize, length: i32, out: usize): void {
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
    setEntry(out, real, imaginary);
    out += BID_BYTES;
  } while (--count !== 0);
}

/** Stores the image g = A·d of a direction, and returns Re⟨d, g⟩. Q14 × Q15 → Q29 → Q14. It uses M bids after g. */
function applyColumns(columns: usize, direction: usize, length: i32, image: usize): i32 {
  const end = image + length * SAMPLE_BYTES;
  let product = end;
  rowProducts(columns, length, direction, length, product);
  let own = 0;
  do {
    const g = pairOfSums(re(product) + 0x4000, im(product) + 0x4000);
    store<i32>(image, g);
    own = addPair(own, load<i32>(direction), g);
    product += BID_BYTES;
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
  const scores = addressOf(beam.scores);
  const energies = addressOf(beam.energiesQ30);
  for (let at = 0, end = 4 * beam.count, bids = bidsOf(beam); at !== end; at += 4, bids += BID_BYTES) {
    const energy = load<i32>(energies + at);
    const excess = 2 * timesQ15(load<i32>(scores + at), lastStepQ15) - timesQ15(energy, move);
    const room = mostRoom - ((energy + step * step) >> beam.energyShift);
    const bid = changetype<Bid>(bids);
    bid.weight = weightOf(beam, room);
    bid.base = timesQ15(min(max(excess, -limit), limit) << shift, inverse);
    store<i32>(energies + at, room);
  }
}

/** Puts a key in its place among the best, and so pushes out the one at `last`. */
function insert(last: usize, key: i32): void {
  if (key >= load<i32>(last)) return;
  for (let above = load<i32>(last - 4); above > key; above = load<i32>(last - 4)) {
    store<i32>(last, above);
    last -= 4;
  }
  store<i32>(last, key);
}

/** Stage 0 offers each of its 16 directions as it is. They are equally long, and need no weight. */
function offerFirst(beam: Beam, direction: usize, last: usize): void {
  const tx = beam.tx;
  const form = beam.form;
  const image = beam.spare;
  for (let choice = 0; choice !== 16; choice++, direction += tx * SAMPLE_BYTES) {
    const own = ownPart(applyColumns(form, direction, tx, image), beam.stepQ15);
    store<i32>(addressOf(beam.valuesQ29) + 4 * choice, own);
    insert(last, (own & ~beam.numberMask) | choice);
  }
}

/**
 * With the cross c, a direction's four turns add Re c, −Im c, −Re c and Im c.
 * The two that lower the excess are offered.
 */
function offerBoth(
  beam: Beam,
  bid: usize,
  middle: i32,
  choice: i32,
  realWeight: i32,
  imaginaryWeight: i32,
  last: usize,
): void {
  const slot = addressOf(beam.valuesQ29) + 4 * choice;
  const keep = ~beam.numberMask;
  const real = middle - abs(re(bid));
  const realKey = timesQ15(real, realWeight) & keep;
  if (realKey <= load<i32>(last)) {
    store<i32>(slot, real);
    inline.always(insert(last, realKey | choice | (~(re(bid) >> 31) & 2)));
  }
  const imaginary = middle - abs(im(bid));
  const imaginaryKey = timesQ15(imaginary, imaginaryWeight) & keep;
  if (imaginaryKey <= load<i32>(last)) {
    store<i32>(slot, imaginary, 4);
    inline.always(insert(last, imaginaryKey | choice | ((im(bid) >> 31) & 2) | 1));
  }
}

/** The weight of the turn that lowers the excess, from one part of ⟨W, d⟩ and the same part of the cross. */
function turnWeight(beam: Beam, room: i32, along: i32, cross: i32): i32 {
  const gain = ((along >> 15) * beam.stepQ15) >> (beam.energyShift - 1);
  return weightOf(beam, room - select(gain, -gain, cross < 0));
}

function offerLarge(beam: Beam, direction: usize, own: i32, choice: i32, bids: usize, last: usize): void {
  const bytes = beam.count * BID_BYTES;
  rowProducts(beam.sums, beam.count, direction, beam.tx, bids + bytes);
  for (let at = 0; at !== bytes; at += BID_BYTES) {
    const bid = changetype<Bid>(bids + at);
    const room = load<i32>(addressOf(beam.rooms) + (at >> 2));
    const forReal = inline.always(turnWeight(beam, room, re(bids + bytes + at), re(bids + at)));
    const forImaginary = inline.always(turnWeight(beam, room, im(bids + bytes + at), im(bids + at)));
    const middle = bid.base + own;
    inline.always(offerBoth(beam, bids + at, middle, choice + at, forReal, forImaginary, last));
  }
}

/** A survivor's two candidates have one weight. */
function offerSmall(beam: Beam, own: i32, choice: i32, bid: usize, last: usize): void {
  const end = bid + beam.count * BID_BYTES;
  do {
    const middle = changetype<Bid>(bid).base + own;
    const weight = changetype<Bid>(bid).weight;
    // One test turns most pairs away.
    if (timesQ15(middle - max(abs(re(bid)), abs(im(bid))), weight) <= (load<i32>(last) | beam.numberMask))
      inline.always(offerBoth(beam, bid, middle, choice, weight, weight, last));
    choice += 16;
    bid += BID_BYTES;
  } while (bid !== end);
}

/** Finds a stage's `kept` least keys. */
export function findBest(beam: Beam, stage: i32, direction: usize, kept: i32): void {
  const last = addressOf(beam.best) + 4 * (kept - 1);
  for (let at = addressOf(beam.best); at <= last; at += 4) store<i32>(at, i32.MAX_VALUE);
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
