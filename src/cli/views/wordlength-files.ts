// What `qbc wordlength` prints and draws.

import type { FolderFiles } from "../../io/writers/folder.js";
import type { Chart, Curve } from "../../math/curves.js";
import type { Estimate } from "../../math/statistics.js";
import { type Outcome, WORDS, type Word, type WordLengthReport } from "../../verify/word-lengths/sweep.js";
import { percent, textTable, withError } from "./text.js";

export const WORD_LENGTH_FILES = ["index-agreement", "sum-rate-loss"].flatMap((name) => [`${name}.svg`, `${name}.csv`]);

export async function wordLengthFiles(
  { sweeps, shortest }: WordLengthReport,
  subtitle: string,
  maxLoss: number,
): Promise<FolderFiles> {
  const { chartCsv, chartSvg } = await import("./chart.js");
  const chartOf = (title: string, yTitle: string, read: (outcome: Outcome) => Estimate): Chart => ({
    title,
    subtitle,
    xTitle: "Word length in bits, with the other two at 16",
    yTitle,
    curves: WORDS.map((word) => ({
      name: word,
      style: "estimate",
      points: sweeps[word].map((outcome) => ({ x: outcome.bits[word], ...read(outcome) })),
    })),
  });
  const agreement = chartOf(
    "Indices that agree with float64",
    "Agreement (%)",
    ({ indexAgreement: { mean, stdError } }) => ({ mean: 100 * mean, stdError: 100 * stdError }),
  );
  const loss = chartOf("Sum rate lost against float64", "Loss (bit/s/Hz)", ({ sumRateLoss }) => sumRateLoss);
  // The choice is made on this bound.
  // Unlike the mean it stays above 0 in the noise, so its curves reach the lengths chosen.
  const bound = chartOf(loss.title, "Loss + 2 standard errors (bit/s/Hz)", ({ sumRateLoss: { mean, stdError } }) => ({
    mean: Math.max(mean, 0) + 2 * stdError,
    stdError: 0,
  }));
  const chosen = bound.curves.map(
    ({ name, points }): Curve => ({
      name,
      style: "chosen",
      points: points.filter(({ x }) => x === shortest?.bits[name as Word]),
    }),
  );
  const limit: Curve = {
    name: `Allowed: ${maxLoss}`,
    style: "formula",
    points: bound.curves[0].points.map(({ x }) => ({ x, mean: maxLoss, stdError: 0 })),
  };
  return {
    "index-agreement.svg": await chartSvg(agreement),
    "index-agreement.csv": chartCsv(agreement),
    "sum-rate-loss.svg": await chartSvg({ ...bound, logY: true, curves: [...bound.curves, limit, ...chosen] }),
    "sum-rate-loss.csv": chartCsv(loss),
  };
}

export function describeWordLengths({ sweeps, shortest }: WordLengthReport, maxLoss: number): string[] {
  const rows = sweeps.channel.map(({ bits }, i) => [
    bits.channel,
    ...[sweeps.channel, sweeps.codebook].map((sweep) => percent(sweep[i].indexAgreement.mean)),
    ...WORDS.map((word) => withError(sweeps[word][i].sumRateLoss)),
  ]);
  const verdict = shortest
    ? `Shortest words that lose at most ${maxLoss} bit/s/Hz together: ${WORDS.map((word) => `${word} ${shortest.bits[word]} bits`).join(", ")}.\n` +
      `They lose ${withError(shortest.sumRateLoss)}, and ${percent(shortest.indexAgreement.mean)} of the indices agree.`
    : `Even 16 bits are not shown to lose under ${maxLoss} bit/s/Hz; give more channels or a larger --max-loss.`;
  return [textTable(["bits", "indices: channel", "codebook", "loss: channel", "codebook", "weights"], rows), verdict];
}
