import type { Estimate } from "./statistics.js";

export interface CurvePoint extends Estimate {
  x: number;
}

export interface Curve {
  name: string;
  /** A formula is exact, and drawn as a thin line. The last three are marks over the curves. */
  style: "estimate" | "formula" | "kernel" | "staged" | "chosen";
  /**
   * What the curve shows, such as a method. Curves with the same look have the same colour and shape in every chart.
   */
  look?: string;
  /** Whether an estimate comes from the kernel. */
  onKernel?: boolean;
  points: CurvePoint[];
}

export interface Chart {
  title: string;
  subtitle: string;
  xTitle: string;
  yTitle: string;
  logX?: boolean;
  logY?: boolean;
  /** Lines of text under the x axis, with an entry at each x. */
  table?: { heading: string; rows: { name: string; cells: { x: number; text: string }[] }[] };
  curves: Curve[];
}

export const UNKNOWN: Estimate = { mean: Number.NaN, stdError: Number.NaN };

export function valueAt(points: CurvePoint[], x: number): Estimate {
  return points.find((point) => point.x === x) ?? UNKNOWN;
}

/** The x at which the line through the points last rises through `level`. */
export function crossing(points: CurvePoint[], level: Estimate): Estimate {
  const i = points.findLastIndex((point, k) => k > 0 && points[k - 1].mean < level.mean && point.mean >= level.mean);
  if (i < 0) return UNKNOWN;
  const below = points[i - 1];
  const above = points[i];
  const run = (above.x - below.x) / (above.mean - below.mean);
  return {
    mean: below.x + (level.mean - below.mean) * run,
    stdError: Math.hypot(Math.max(below.stdError, above.stdError), level.stdError) * run,
  };
}
