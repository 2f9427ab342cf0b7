// The state of an exhaustive search, and where each of its paths ends: a codeword that the screen let
// through meets the exact metric.

import { exactMetric, NO_METRIC } from "../../../linear/metric";
import { Objective } from "../../../linear/objective";
import { copySamples, SAMPLE_BYTES } from "../../../linear/vector";
import { Codebook, codewordAddress, codewordStride, GROUP_SIZE, indexAt } from "../codebook/layout";
import { codewordOf, Match } from "../match";
import { Screen, tightenScreen } from "./screen";

/** The scores of one group. */
export const SCORE_BYTES: i32 = 4 * GROUP_SIZE;

/** The vector search takes a batch of up to this many groups at once, one for each bit of a mask. */
export const BATCH: i32 = 64;

/** A tree over 2²⁴ codewords has this many levels. */
const MAX_LEVELS: i32 = 5;

/** The tables below follow it, and then the exact metric's scratch. */
@unmanaged
export class Search {
  objective: Objective;
  codebook: Codebook;
  screen: Screen;
  best: Match;
}

const PENDING_AT: i32 = <i32>offsetof<Search>();
const SCORES_AT: i32 = PENDING_AT + 16;
const MINIMA_AT: i32 = SCORES_AT + SCORE_BYTES;
const CONE_SCORES_AT: i32 = MINIMA_AT + 4 * BATCH;
export const SEARCH_BYTES: i32 = CONE_SCORES_AT + MAX_LEVELS * SCORE_BYTES;

/** A u16 for each level of the tree, with a bit for each cone that is still to be visited. */
export function pendingCones(search: Search, level: i32): usize {
  return changetype<usize>(search) + PENDING_AT + 2 * level;
}

/** The scores of one group of codewords. */
export function groupScores(search: Search): usize {
  return changetype<usize>(search) + SCORES_AT;
}

/** The lowest score of each group of a batch. */
export function groupMinima(search: Search): usize {
  return changetype<usize>(search) + MINIMA_AT;
}

/** The scores of the centres of one node, for each level of the tree. */
export function coneScores(search: Search, level: i32): usize {
  return changetype<usize>(search) + CONE_SCORES_AT + level * SCORE_BYTES;
}

export function hasBest(search: Search): bool {
  return search.best.metricQ60 !== NO_METRIC;
}

/**
 * Makes the codeword the best if it is. The smallest metric wins, then the lowest index, so the order cannot matter.
 */
export function consider(search: Search, codeword: usize, stride: i32, index: i32): void {
  const best = search.best;
  if (index === best.index && hasBest(search)) return;
  const metricQ60 = exactMetric(search.objective, codeword, stride, changetype<usize>(search) + SEARCH_BYTES);
  const winsTie = <i32>(metricQ60 === best.metricQ60) & <i32>(index < best.index);
  if ((<i32>(metricQ60 < best.metricQ60) | winsTie) === 0) return;
  best.metricQ60 = metricQ60;
  best.index = index;
  copySamples(codeword, stride, codewordOf(best), SAMPLE_BYTES, search.codebook.tx);
  if (search.codebook.size !== 1) tightenScreen(search.screen, metricQ60);
}

export function considerStored(search: Search, position: i32): void {
  const codebook = search.codebook;
  consider(
    search,
    codewordAddress(codebook, position),
    codewordStride(codebook, position),
    indexAt(codebook, position),
  );
}
