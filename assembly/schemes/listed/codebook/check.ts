// Checks, once at load, what a search takes on trust: unit codewords, and a tree that belongs to them.

import { mac } from "../../../fixed/operators";
import { codewordEnergy } from "../../../linear/metric";
import { SAMPLE_BYTES, sampleIm, sampleRe } from "../../../linear/vector";
import { Codebook, codewordAddress, codewordStride, GROUP_SIZE, GROUP_STRIDE, groupCount, indexAt } from "./layout";
import { mix } from "./seeded";
import { coneCount, levelBytes, nodeBytes, positionTableBytes, radiiOf, rootLevel } from "./tree";

/** A sine of 1, and the unit by which a tree's builder rounds it up. */
const MAX_RADIUS_Q14: i32 = (1 << 14) + 1;

export function hasUnitCodewords(codebook: Codebook): bool {
  for (let position = 0; position !== codebook.size; position++) {
    const codeword = codewordAddress(codebook, position);
    if (codewordEnergy(codeword, codewordStride(codebook, position), codebook.tx) === 0) return false;
  }
  return true;
}

/** Whether the tree lists each index once. With no memory to tick them off in, it compares sums of their hashes. */
function listsEveryIndex(codebook: Codebook): bool {
  let difference: u32 = 0;
  for (let position = 0; position !== codebook.size; position++) {
    const index = indexAt(codebook, position);
    if (index >= codebook.size) return false;
    difference += mix(index) - mix(position);
  }
  return difference === 0;
}

/**
 * Whether sin² between two grouped unit vectors is at most radius². Both sides are multiplied by the product of
 * the energies, in Q60. Its shift makes the test stricter by 2⁻³² of itself; a radius is rounded up by far more.
 */
function isWithin(centre: usize, codeword: usize, tx: i32, radiusQ14: i32): bool {
  const energiesQ60 = mac(0, codewordEnergy(centre, GROUP_STRIDE, tx), codewordEnergy(codeword, GROUP_STRIDE, tx));
  if (energiesQ60 === 0 || radiusQ14 > MAX_RADIUS_Q14) return false;
  // Unit vectors keep these within 2³⁰ (1 + ε).
  let real = 0;
  let imaginary = 0;
  for (let m = 0; m !== tx; m++, centre += GROUP_STRIDE, codeword += GROUP_STRIDE) {
    real += sampleRe(centre) * sampleRe(codeword) + sampleIm(centre) * sampleIm(codeword);
    imaginary += sampleRe(centre) * sampleIm(codeword) - sampleIm(centre) * sampleRe(codeword);
  }
  return mac(mac(energiesQ60, -real, real), -imaginary, imaginary) <= (energiesQ60 >> 28) * (radiusQ14 * radiusQ14);
}

/** Whether the search through the tree is exact: every codeword lies within each of the cones above it. */
export function treeBelongs(codebook: Codebook): bool {
  let nodes = codebook.tree + positionTableBytes(codebook);
  for (let level = rootLevel(codebook); level >= 0; nodes += levelBytes(codebook, level--)) {
    for (let position = 0; position !== groupCount(codebook) * GROUP_SIZE; position++) {
      const cone = position >> (4 * level + 4);
      assert(cone < coneCount(codebook, level));
      const node = nodes + (cone >> 4) * nodeBytes(codebook);
      const lane = cone & (GROUP_SIZE - 1);
      const radiusQ14 = <i32>load<u16>(radiiOf(codebook, node) + 2 * lane);
      if (!isWithin(node + lane * SAMPLE_BYTES, codewordAddress(codebook, position), codebook.tx, radiusQ14))
        return false;
    }
  }
  return listsEveryIndex(codebook);
}
