// How carriers are cut into subbands.

import { checkInteger, checkObject, InputError } from "../input-error.js";
import type { Scheme } from "../schemes/scheme.js";

export interface SubbandOptions {
  /** The channel estimates for each report. A carrier's last subband may be shorter. */
  subband: number;
  /** The estimates of one carrier, which follow each other in the batch. By default the batch is one carrier. */
  subcarriers?: number;
}

/** The kernel's limit. */
const MAX_SUBBAND = 2 ** 24;

/** The first channel of each subband of a batch of `count`, and the one after its last. */
export function subbandRanges(count: number, options: SubbandOptions): [first: number, end: number][] {
  checkObject("the options", options, "{ subband: 8 }");
  const { subband, subcarriers = Math.max(count, 1) } = options;
  checkInteger("the estimates in a subband", subband, 1, MAX_SUBBAND);
  checkInteger("the number of subcarriers", subcarriers, 1, 2 ** 32);
  if (count % subcarriers !== 0)
    throw new InputError(`${count} channels are not a whole number of carriers of ${subcarriers}`);
  const ranges: [number, number][] = [];
  for (let start = 0; start < count; start += subcarriers) {
    for (let at = 0; at < subcarriers; at += subband)
      ranges.push([start + at, start + Math.min(at + subband, subcarriers)]);
  }
  return ranges;
}

/** Refuses carriers whose subbands are not those that a report covers. A flat channel is a carrier of one. */
export function checkCover(
  { grid: { subbandsPerReport: subbands }, codebook }: Scheme,
  subcarriers = 1,
  subband = 1,
): void {
  const given = Math.ceil(subcarriers / subband);
  if (subbands > 1 && given !== subbands)
    throw new InputError(`a report of ${codebook.name} covers ${subbands} subbands, and these carriers have ${given}`);
}
