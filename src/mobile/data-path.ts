// The arguments of the data path, checked and brought to the kernel's form.

import { checkInteger, checkObject, InputError } from "../input-error.js";
import { MAX_RX } from "../limits.js";
import { toQ15 } from "../math/q15.js";

export interface Combined {
  /** γᴴy / 2^headroom in Q15, interleaved re, im. */
  samples: Int16Array;
  /** How many real or imaginary parts saturated. */
  saturated: number;
}

export interface GridOptions {
  /** The subcarriers of one OFDM symbol. */
  subcarriers: number;
  /** The subcarriers that share a set of weights: by default 12, a resource block. The last block may be shorter. */
  blockSize?: number;
  headroom?: number;
}

/** One set of weights is a grid of one symbol and one block. */
export interface GridRequest extends Required<GridOptions> {
  rx: number;
  symbols: number;
  weightsQ15: Int16Array;
}

/** The least headroom with 4^headroom > 2N. */
export function safeHeadroom(rx: number): number {
  return Math.floor(Math.log2(2 * rx) / 2) + 1;
}

function checkedParts(
  weights: ArrayLike<number>,
  blocks: number,
  samples: Int16Array,
  wanted?: number,
): Omit<GridRequest, "subcarriers" | "blockSize" | "symbols"> & { instants: number } {
  const rx = weights?.length / (2 * blocks);
  checkInteger(`the number of complex weights${blocks > 1 ? ` for each of ${blocks} blocks` : ""}`, rx, 1, MAX_RX);
  const weightsQ15 = new Int16Array(weights.length);
  for (let i = 0; i < weights.length; i++) {
    if (!(Math.abs(weights[i]) <= 1))
      throw new InputError("each part of a weight must lie between -1 and 1; pass the weights as decide gives them");
    weightsQ15[i] = toQ15(weights[i]);
  }
  const instants = samples?.length / (2 * rx);
  if (!(samples instanceof Int16Array) || !Number.isInteger(instants)) {
    throw new InputError(`the samples must be an Int16Array with ${2 * rx} values, ${rx} complex, for each instant`);
  }
  const headroom = wanted ?? safeHeadroom(rx);
  checkInteger("the headroom in bits", headroom, 0, 15);
  return { rx, instants, weightsQ15, headroom };
}

export function checkedCombine(weights: ArrayLike<number>, samples: Int16Array, headroom?: number): GridRequest {
  const { instants, ...parts } = checkedParts(weights, 1, samples, headroom);
  return { ...parts, symbols: 1, subcarriers: instants, blockSize: Math.max(instants, 1) };
}

export function checkedGrid(weights: ArrayLike<number>, samples: Int16Array, options: GridOptions): GridRequest {
  checkObject("the options", options, "{ subcarriers: 3276 }");
  const { subcarriers, blockSize = 12, headroom } = options;
  checkInteger("the number of subcarriers", subcarriers, 1, 2 ** 28);
  checkInteger("the block size", blockSize, 1, 2 ** 28);
  const { instants, ...parts } = checkedParts(weights, Math.ceil(subcarriers / blockSize), samples, headroom);
  if (instants % subcarriers !== 0)
    throw new InputError(`${instants} instants are not a whole number of symbols of ${subcarriers} subcarriers`);
  return { ...parts, symbols: instants / subcarriers, subcarriers, blockSize };
}
