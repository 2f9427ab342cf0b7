// The calls that make, check and read a codebook.

import { codewordEnergy } from "../linear/metric";
import { copySamples, SAMPLE_BYTES } from "../linear/vector";
import { hasUnitCodewords, treeBelongs } from "../schemes/listed/codebook/check";
import { Codebook, codewordAddress, codewordStride, MAX_CODEWORDS } from "../schemes/listed/codebook/layout";
import { copyCodeword } from "../schemes/listed/codebook/lookup";
import { generateCodeword } from "../schemes/listed/codebook/seeded";
import {
  BAD_ADDRESS,
  BAD_CODEWORD,
  BAD_SIZE,
  BAD_TREE,
  checkDescriptor,
  inMemory,
  isShape,
  NO_WORKSPACE,
  OK,
} from "./arguments";

export function qbc_seeded_codeword(seed: u32, index: u32, tx: i32, out: usize): i32 {
  if (!isShape(tx, 1) || index >= MAX_CODEWORDS) return BAD_SIZE;
  if (!inMemory(out, tx, SAMPLE_BYTES)) return BAD_ADDRESS;
  generateCodeword(seed, index, tx, out);
  return OK;
}

export function qbc_store_codeword(codebook: Codebook, position: u32, codeword: usize): i32 {
  const problem = checkDescriptor(codebook, NO_WORKSPACE, 0);
  if (problem !== OK) return problem;
  if (position >= <u32>codebook.size) return BAD_SIZE;
  if (codebook.codewords === 0 || !inMemory(codeword, codebook.tx, SAMPLE_BYTES)) return BAD_ADDRESS;
  if (codewordEnergy(codeword, SAMPLE_BYTES, codebook.tx) === 0) return BAD_CODEWORD;
  const place = codewordAddress(codebook, position);
  copySamples(codeword, SAMPLE_BYTES, place, codewordStride(codebook, position), codebook.tx);
  return OK;
}

export function qbc_check_codebook(codebook: Codebook): i32 {
  const problem = checkDescriptor(codebook, NO_WORKSPACE, 0);
  if (problem !== OK || codebook.codewords === 0) return problem;
  if (!hasUnitCodewords(codebook)) return BAD_CODEWORD;
  return codebook.tree === 0 || treeBelongs(codebook) ? OK : BAD_TREE;
}

export function qbc_codeword(codebook: Codebook, index: u32, out: usize): i32 {
  const problem = checkDescriptor(codebook, NO_WORKSPACE, 0);
  if (problem !== OK) return problem;
  if (index >= <u32>codebook.size) return BAD_SIZE;
  if (!inMemory(out, codebook.tx, SAMPLE_BYTES)) return BAD_ADDRESS;
  return copyCodeword(codebook, index, out) ? OK : BAD_TREE;
}
