// From an index to its codeword, however the codebook is held.

import { copySamples, SAMPLE_BYTES } from "../../../linear/vector";
import { Codebook, codewordAddress, codewordStride, indexAt } from "./layout";
import { generateCodeword } from "./seeded";

/** Writes M samples. A tree sorts the codewords, so its table is searched; false if the index is not in it. */
export function copyCodeword(codebook: Codebook, index: i32, out: usize): bool {
  if (codebook.codewords === 0) {
    generateCodeword(codebook.seed, index, codebook.tx, out);
    return true;
  }
  let position = select(0, index, codebook.tree);
  while (indexAt(codebook, position) !== index) if (++position === codebook.size) return false;
  copySamples(codewordAddress(codebook, position), codewordStride(codebook, position), out, SAMPLE_BYTES, codebook.tx);
  return true;
}
