// The layouts that programs are known to write, in one ranked table. Choices, warnings and advice all come from it.
// A layout names each axis of an array, as --axes would.

import { MAX_RX } from "../../limits.js";

/** What is known of an array before it is read. */
export interface Clues {
  wanted: "channels" | "codewords";
  /** Whether a matrix may lie in the first axes, as MATLAB users keep it. */
  isMatlab?: boolean;
  /** The number of axes, without one that holds the real and imaginary parts. */
  count: number;
  /** The length of the first axis, where it is known. */
  firstLength?: number;
}

/**
 * What it takes to read an array in a layout.
 * - "default": nothing.
 * - "shape": that no default fits.
 * - "size": that too, and --rx or --tx.
 * - "asked": --axes. The layout is only ever advised.
 */
export type Evidence = "default" | "shape" | "size" | "asked";

export interface Layout {
  names: string[];
  evidence: Evidence;
  /** The program whose own layout it is. */
  program?: "MATLAB" | "Python" | "Sionna";
}

interface Row extends Omit<Layout, "names"> {
  /** The axes that it names. All others are batch axes. */
  axes: string;
  /** Where those begin. A negative place counts from the end. */
  at: number;
  when?(clues: Clues): boolean;
}

const inMatlab = ({ isMatlab }: Clues): boolean => Boolean(isMatlab);

/** No other program writes Sionna's seven axes. */
const unlikeSionna = ({ count }: Clues): boolean => count !== 7;

const likeTextbook =
  (axes: number) =>
  ({ count, firstLength = 0 }: Clues): boolean =>
    count === axes && firstLength > MAX_RX;

const MATRICES: Row[] = [
  { axes: "rx,tx", at: 0, evidence: "default", program: "MATLAB", when: inMatlab },
  { axes: "rx,tx", at: -2, evidence: "default" },
  // The ray tracer's `cfr`, and the channel models' `h_freq`.
  { axes: "_,rx,_,tx,_,f", at: 0, evidence: "shape", program: "Sionna", when: ({ count }) => count === 6 },
  { axes: "_,_,rx,_,tx,_,f", at: 0, evidence: "shape", program: "Sionna", when: ({ count }) => count === 7 },
  { axes: "tx,rx", at: -2, evidence: "size", when: unlikeSionna },
  { axes: "tx,rx", at: 0, evidence: "size", when: (clues) => inMatlab(clues) && unlikeSionna(clues) },
  // Subcarriers come last.
  { axes: "rx,tx", at: -3, evidence: "size", program: "Python", when: unlikeSionna },
  { axes: "tx", at: -1, evidence: "size", when: unlikeSionna },
  { axes: "rx,tx", at: 0, evidence: "size", when: unlikeSionna },
  // Textbooks keep the access point's antennas first, and then the subcarriers.
  { axes: "tx,f", at: 0, evidence: "asked", when: likeTextbook(2) },
  { axes: "tx,rx,f", at: 0, evidence: "asked", when: likeTextbook(3) },
];

/** For codewords, and for a channel with a single axis. */
const VECTORS: Row[] = [
  { axes: "tx", at: 0, evidence: "default", when: inMatlab },
  { axes: "tx", at: -1, evidence: "default" },
  { axes: "tx", at: 0, evidence: "size" },
  { axes: "tx", at: 1, evidence: "size" },
];

/** `own` from axis `at` on, or nothing where there is no room. */
function placed(own: string[], at: number, count: number): string[] | undefined {
  const first = at < 0 ? count + at : at;
  if (first < 0 || first + own.length > count) return undefined;
  return Array<string>(count)
    .fill("_")
    .toSpliced(first, own.length, ...own);
}

/** The layouts that such an array may have, the likeliest first. One may stand twice, with different evidence. */
export function knownLayouts(clues: Clues): Layout[] {
  const rows = clues.wanted === "channels" && clues.count > 1 ? MATRICES : VECTORS;
  return rows.flatMap(({ axes, at, evidence, program, when }) => {
    const names = placed(axes.split(","), at, clues.count);
    return names && (when?.(clues) ?? true) ? [{ names, evidence, program }] : [];
  });
}

/** The known layouts that take one of these kinds of evidence, each once. */
export function layoutsWith(clues: Clues, ...kinds: Evidence[]): string[][] {
  const found = knownLayouts(clues).filter(({ evidence }) => kinds.includes(evidence));
  return [...new Map(found.map(({ names }) => [names.join(), names])).values()];
}

/** The layout of the program that most likely wrote the array. */
export function nativeLayout(clues: Clues): string[] | undefined {
  const layouts = knownLayouts(clues);
  const of = (wanted: Layout["program"]): Layout | undefined => layouts.find(({ program }) => program === wanted);
  return (of("Sionna") ?? of(clues.isMatlab ? "MATLAB" : "Python"))?.names;
}

/** The layout in which a refusal describes the array. */
export function expectedLayout(clues: Clues): string[] | undefined {
  return layoutsWith(clues, unlikeSionna(clues) ? "default" : "shape")[0] ?? layoutsWith(clues, "default")[0];
}

/** Every way to name one axis tx and another rx, known or not. */
export function allLayouts({ count, wanted }: Clues): string[][] {
  const withTx = Array.from({ length: count }, (_, at) => Array<string>(count).fill("_").with(at, "tx"));
  if (wanted === "codewords") return withTx;
  return withTx.flatMap((names) => names.flatMap((name, at) => (name === "_" ? [names.with(at, "rx")] : [])));
}
