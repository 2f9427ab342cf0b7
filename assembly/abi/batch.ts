// The calls for a batch: `qbc_subband_add` and `qbc_weights` for many estimates, with each basis built once.

import { MAX_ESTIMATES, Subband } from "../channel/subband";
import { loadBatch } from "../linear/batch/load";
import { Batch, checksumOf } from "../linear/batch/record";
import { batchBytes } from "../linear/batch/size";
import { weighBatch } from "../linear/batch/weights";
import { codewordEnergy } from "../linear/metric";
import { SAMPLE_BYTES } from "../linear/vector";
import { decisionBytes } from "../receiver/decision";
import {
  BAD_ADDRESS,
  BAD_CODEWORD,
  BAD_SEQUENCE,
  BAD_SIZE,
  holdsChannels,
  inMemory,
  isBeside,
  lacksNoise,
  MAX_RX,
  MAX_TX,
  NEEDS_NOISE,
  OK,
  within,
} from "./arguments";
import { txOf } from "./subband";

/** More than any carrier has subcarriers. */
const MAX_BATCH: u32 = 1 << 16;

export function qbc_batch_bytes(tx: i32, rx: i32, count: u32): i32 {
  // A precoded channel may have one stream, and so one column.
  return within(tx, 1, MAX_TX) && within(rx, 1, MAX_RX) && count <= MAX_BATCH ? batchBytes(tx, rx, count) : BAD_SIZE;
}

export function qbc_batch_load(
  batch: Batch,
  tx: i32,
  rx: i32,
  channels: usize,
  noises: usize,
  count: u32,
  subband: Subband | null,
): i32 {
  const address = changetype<usize>(batch);
  const bytes = qbc_batch_bytes(tx, rx, count);
  if (bytes < 0) return bytes;
  if (!holdsChannels(address, bytes, channels, rx * tx * SAMPLE_BYTES, noises, count)) return BAD_ADDRESS;
  if (subband) {
    if (txOf(subband, address, bytes) === 0) return BAD_ADDRESS;
    if (subband.tx !== tx || count > MAX_ESTIMATES - subband.count) return BAD_SIZE;
    if (lacksNoise(tx, rx, noises, count)) return NEEDS_NOISE;
  }
  batch.tx = tx;
  batch.rx = rx;
  batch.count = count;
  loadBatch(batch, channels, noises, subband);
  return OK;
}

export function qbc_batch_weights(batch: Batch, codeword: usize, decisions: usize): i32 {
  const address = changetype<usize>(batch);
  if (!inMemory(address, 1, <u32>offsetof<Batch>())) return BAD_ADDRESS;
  const bytes = qbc_batch_bytes(batch.tx, batch.rx, batch.count);
  if (bytes < 0 || !inMemory(address, 1, bytes) || batch.checksum !== checksumOf(batch)) return BAD_SEQUENCE;
  if (!isBeside(address, bytes, codeword, batch.tx, SAMPLE_BYTES)) return BAD_ADDRESS;
  if (!isBeside(address, bytes, decisions, batch.count, decisionBytes(batch.rx))) return BAD_ADDRESS;
  if (codewordEnergy(codeword, SAMPLE_BYTES, batch.tx) === 0) return BAD_CODEWORD;
  weighBatch(batch, codeword, decisions);
  return OK;
}
