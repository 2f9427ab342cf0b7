// What `qbc plan` says of the random codebook that the scaling law asks for, and of the staged one to deploy.

import type { CycleChoice } from "../../deploy/board/cycle-plan.js";
import { MAX_CODEBOOK_BITS } from "../../limits.js";
import { approximateQuantizationError, type Link, quantizationError, rateGapBound } from "../../math/closed-forms.js";
import { defaultRank } from "../../schemes/staged/codebook.js";
import { type MovingPlan, NEAR_THE_BEST, WAYS } from "../../simulation/moving-plan.js";
import { SUM_RATE } from "../../simulation/paper/figure-plans.js";
import type { StagedPlan } from "../../simulation/staged-plan.js";
import { byteSize, grouped, percent, textList, textTable, withError } from "./text.js";

/** 2^1000 is about the largest codebook that a double can count. */
const MAX_COUNTED_BITS = 1000;

export function sizing(link: Link, bits: number): { facts: object; rows: [string, string][] } {
  const wholeBits = Math.ceil(bits);
  if (wholeBits > MAX_COUNTED_BITS) return { facts: { wholeBits }, rows: [] };
  const facts = {
    wholeBits,
    codewords: 2 ** wholeBits,
    codebookBytes: 4 * link.tx * 2 ** wholeBits,
    meanError: quantizationError(link, wholeBits),
    approximateError: approximateQuantizationError(link, wholeBits),
    gapBound: rateGapBound(link, wholeBits),
  };
  const searchable = wholeBits <= MAX_CODEBOOK_BITS;
  const count = searchable ? grouped(facts.codewords) : `2^${wholeBits}`;
  const rows: [string, string][] = [
    [
      `codebook at ${wholeBits} bits`,
      `${count} codewords, ${byteSize(facts.codebookBytes)} stored${searchable ? "" : `; past the kernel's 2^${MAX_CODEBOOK_BITS}`}`,
    ],
    [
      "  mean error",
      `${facts.meanError.toPrecision(4)} (the paper's approximation: ${facts.approximateError.toPrecision(4)})`,
    ],
    ["  bound on the gap", `${facts.gapBound.toFixed(3)} bit/s/Hz`],
  ];
  return { facts, rows };
}

export function describeStaged({ tx, rx }: Link, staged?: StagedPlan): string {
  if (!staged) return "No staged codebook holds that gap in Q15. Ask for a larger --gap, or a lower --snr-db.";
  const { codebook, rank, width, precision } = staged;
  const { workspaceBytes, meanError, gapBound } = staged.at16 ?? staged;
  const options = `--tx ${tx} --rx ${rx} --codebook ${codebook}${rank === defaultRank(tx, rx) ? "" : ` --codebook-rank ${rank}`} --width ${width} --precision ${precision}`;
  return textList([
    ["to deploy", `${codebook} at width ${width}, in ${precision} bits`],
    ["  memory", `${grouped(staged.codebookBytes)} bytes of codebook, and ${grouped(workspaceBytes)} of workspace`],
    ["  mean error", `${meanError.toPrecision(4)}, measured on the kernel`],
    ["  bound on the gap", `${gapBound.toFixed(3)} bit/s/Hz`],
    ["  command", `qbc export firmware ${options}`],
  ]);
}

export function describeCycleChoices(choices: CycleChoice[], clock?: number): string {
  const rows = choices.map(({ codebook, width, precision, mostCycles, sumRate }) => [
    codebook,
    width ?? "",
    precision ?? "",
    grouped(mostCycles),
    ...(clock ? [(mostCycles / clock).toFixed(1)] : []),
    withError(sumRate),
  ]);
  return textTable(
    ["Codebook", "Width", "Precision", "Cycles, slowest trial", ...(clock ? [`µs at ${clock} MHz`] : []), SUM_RATE],
    rows,
  );
}

export function describeMoving({ sizes, enoughBits }: MovingPlan): string[] {
  const names = { still: "Standing still", lastEstimate: "Last estimate", predicted: "Predicted" };
  const at = (way: keyof typeof names): number =>
    sizes.find(({ bits }) => bits === enoughBits[way])?.[way].mean ?? Number.NaN;
  const verdict = (way: keyof typeof names): string =>
    `${at(way).toFixed(1)} bit/s/Hz${way === "still" ? "" : `, ${percent(at(way) / at("still"), 0)} of that`}; ${
      enoughBits[way] === sizes.at(-1)?.bits
        ? `more bits still help at ${enoughBits[way]}`
        : `more than ${enoughBits[way]} bits add under ${percent(1 - NEAR_THE_BEST, 0)}`
    }`;
  return [
    textTable(
      ["Codebook", ...Object.values(names)],
      sizes.map((size) => [`staged:${size.bits}`, ...WAYS.map((way) => withError(size[way]))]),
    ),
    textList(WAYS.map((way) => [names[way].toLowerCase(), verdict(way)])),
  ];
}
