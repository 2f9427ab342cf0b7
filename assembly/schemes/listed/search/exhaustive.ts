// Step 2: the codeword with the smallest exact metric, by whichever path the codebook offers.

import { metricScratchBytes, NO_METRIC } from "../../../linear/metric";
import { Objective } from "../../../linear/objective";
import { SAMPLE_BYTES } from "../../../linear/vector";
import { Codebook, codewordAddress, GROUP_SIZE, groupCount, indexAt } from "../codebook/layout";
import { generateCodeword } from "../codebook/seeded";
import { Match } from "../match";
import { buildScreen, builtScreenBytes, screenScratchBytes } from "./build-screen";
import { scanGroupScalar } from "./scalar";
import { passesScreen } from "./scalar-scores";
import { Screen } from "./screen";
import { consider, groupMinima, SEARCH_BYTES, Search } from "./search";
import { scanGroupsSimd } from "./simd";
import { searchTree } from "./tree-walk";

/** The scratch of a search, for an objective of up to so many rows and columns. */
export function searchBytes(tx: i32, rows: i32, columns: i32): i32 {
  const searching = SEARCH_BYTES + metricScratchBytes(rows, columns);
  return builtScreenBytes(tx, rows) + max(screenScratchBytes(tx, rows), searching);
}

export function spanSearchBytes(tx: i32, rx: i32): i32 {
  return searchBytes(tx, rx, tx + rx);
}

/** Takes the codewords from position `first` on one at a time: those that fill no group, or generated ones. */
function scanSingly(search: Search, first: i32): void {
  const codebook = search.codebook;
  for (let position = first; position !== codebook.size; position++) {
    // No batch is in hand here, so its table has room for a codeword.
    let codeword = groupMinima(search);
    if (codebook.codewords !== 0) codeword = codewordAddress(codebook, position);
    else generateCodeword(codebook.seed, position, codebook.tx, codeword);
    if (codebook.size === 1 || passesScreen(search.screen, codeword, SAMPLE_BYTES)) {
      consider(search, codeword, SAMPLE_BYTES, indexAt(codebook, position));
    }
  }
}

/**
 * False if it met no codeword of unit norm, or the tree named one past the end.
 *
 * out       out: the best codeword
 * scratch   `searchBytes`
 */
export function searchCodebook(objective: Objective, codebook: Codebook, out: Match, scratch: usize): bool {
  const rest = scratch + builtScreenBytes(objective.tx, objective.rows);
  // A lone codeword has no rival to be screened against.
  if (codebook.size !== 1) buildScreen(objective, scratch, rest);
  const search = changetype<Search>(rest);
  search.objective = objective;
  search.codebook = codebook;
  search.screen = changetype<Screen>(scratch);
  search.best = out;
  out.metricQ60 = NO_METRIC;
  out.index = 0;

  const groups = select(groupCount(codebook), 0, codebook.codewords !== 0);
  if (groups !== 0) {
    if (codebook.tree !== 0) searchTree(search);
    else if (ASC_FEATURE_SIMD) scanGroupsSimd(search, groups);
    else for (let group = 0; group !== groups; group++) scanGroupScalar(search, group);
  }
  scanSingly(search, groups * GROUP_SIZE);
  return out.metricQ60 !== NO_METRIC && out.index < codebook.size;
}
