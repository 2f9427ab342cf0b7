// How channel estimates are grouped for feedback. A flat channel, a subband and a carrier are all grids.

export interface Grid {
  /** What one report is for. Each "channel" is decided by itself, and a "carrier" may have a single subband. */
  unit: "channel" | "subband" | "carrier";
  /** The estimates that share a codeword. */
  perSubband: number;
  subbandsPerReport: number;
}

export const FLAT_GRID: Grid = { unit: "channel", perSubband: 1, subbandsPerReport: 1 };

/** The same grid with subbands of so many estimates, if that is given. */
export function withSubbands(grid: Grid, perSubband?: number): Grid {
  if (perSubband === undefined) return grid;
  return { ...grid, unit: grid.unit === "channel" ? "subband" : grid.unit, perSubband };
}

export function estimatesPerReport({ perSubband, subbandsPerReport }: Grid): number {
  return perSubband * subbandsPerReport;
}

/** The estimates of a subband, for the calls that take none where each channel is decided by itself. */
export function subbandSize({ unit, perSubband }: Grid): number | undefined {
  return unit === "channel" ? undefined : perSubband;
}
