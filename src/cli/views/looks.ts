// How a curve is drawn. A method has one colour and one shape in every chart; its variants differ by their dashes.

import type { Curve } from "../../math/curves.js";

export interface Appearance {
  colour: string;
  /** Absent where there is no line, or no marker. */
  dash?: number[];
  shape?: string;
  size?: number;
  isHollow?: boolean;
}

const CROSS_X = "M-1,-.6L-.6,-1L0,-.4L.6,-1L1,-.6L.4,0L1,.6L.6,1L0,.4L-.6,1L-1,.6L-.4,0Z";
const STAR = "M0,-1.3L.3,-.4L1.24,-.4L.48,.15L.76,1.05L0,.5L-.76,1.05L-.48,.15L-1.24,-.4L-.3,-.4Z";
const HOURGLASS = "M-.9,-1L.9,-1L-.9,1L.9,1Z";
const BOW_TIE = "M-1,-.9L-1,.9L1,-.9L1,.9Z";

/** Okabe and Ito's and Tol's colours, which colour-blind readers can tell apart. */
const LOOKS: Record<string, [colour: string, shape: string]> = {
  qbc: ["#0072b2", "circle"],
  "max-sinr": ["#d55e00", STAR],
  mrc: ["#009e73", "square"],
  antenna: ["#e69f00", "triangle-up"],
  eigen: ["#cc79a7", "diamond"],
  "one antenna": ["#777777", "triangle-down"],
  csit: ["#332288", "cross"],
  bd: ["#882255", "triangle-right"],
  "bd-csit": ["#aa4499", "triangle-left"],
  met: ["#999933", HOURGLASS],
  "met-csit": ["#117733", BOW_TIE],
  tdma: ["#56b4e9", "M-1,-.4L1,-.4L1,.4L-1,.4Z"],
  capacity: ["#000000", CROSS_X],
};

/** For curves that show no method. */
const OTHERS: [colour: string, shape: string][] = [
  ["#44aa99", "M-.4,-1L.4,-1L.4,1L-.4,1Z"],
  ["#cc6677", "M0,-1L1,-.2L.6,1L-.6,1L-1,-.2Z"],
  ["#6699cc", "M-1,0L-.5,-.9L.5,-.9L1,0L.5,.9L-.5,.9Z"],
];

const DASHES = [
  [1, 0],
  [7, 3],
  [2, 3],
  [9, 3, 2, 3],
  [12, 5],
  [4, 6],
];

export const MARKS: Partial<Record<Curve["style"], { name: string; shape: string; size: number }>> = {
  kernel: { name: "Fixed-point kernel", shape: "circle", size: 190 },
  staged: { name: "Kernel, staged", shape: "diamond", size: 260 },
  chosen: { name: "Recommended", shape: "circle", size: 260 },
};

export function appearancesOf(curves: Curve[]): Appearance[] {
  const seen = new Map<string, number>();
  const countOf = (key: string): number => {
    seen.set(key, (seen.get(key) ?? -1) + 1);
    return seen.get(key) ?? 0;
  };
  return curves.map(({ style, look }) => {
    const mark = MARKS[style];
    if (mark) return { ...mark, colour: "black", isHollow: true };
    if (style === "formula") return { colour: "black", dash: DASHES[(1 + countOf(style)) % DASHES.length] };
    if (look === undefined) {
      const [colour, shape] = OTHERS[countOf("other") % OTHERS.length];
      return { colour, shape, size: 60, dash: DASHES[0] };
    }
    const [colour, shape] = LOOKS[look];
    const variant = countOf(look);
    return { colour, shape, size: 50, dash: DASHES[variant % DASHES.length], isHollow: variant % 2 === 1 };
  });
}
