// One NR report for a carrier's forms. Enhanced Type II seeks the least Σ log(error), in a time that its sizes bound.

import { Bytes } from "../../fixed/views";
import { chooseBeams, findStarts, reduceToBeams } from "./beams";
import { NrCodebook } from "./codebook";
import { chooseCodes } from "./codes";
import { writeReport } from "./report";
import { fitTaps } from "./taps";
import { Triangle } from "./triangle";
import { searchType1 } from "./type1";
import { beginWork } from "./work";

export const MAX_SHIFTS: u32 = 16;

/** The taps lie on a grid, and a channel's delays need not. So it tries `shifts` delays within one tap. */
function searchEtype2(codebook: NrCodebook, shifts: i32, forms: Triangle, report: Bytes, workspace: usize): void {
  const work = beginWork(codebook, workspace);
  findStarts(work, forms);
  chooseBeams(work);
  reduceToBeams(work, forms);
  let least = i64.MAX_VALUE;
  for (let shift = 0; shift !== shifts; shift++) {
    fitTaps(work, shift, shifts);
    const cost = chooseCodes(work);
    if (cost >= least) continue;
    least = cost;
    writeReport(work, report);
  }
}

export function searchNr(codebook: NrCodebook, shifts: i32, forms: Triangle, report: Bytes, workspace: usize): void {
  if (codebook.combination === 0) searchType1(codebook, forms, report, workspace);
  else searchEtype2(codebook, shifts, forms, report, workspace);
}
