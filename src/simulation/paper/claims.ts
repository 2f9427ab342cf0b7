// Each numeric claim of the paper, beside what the figures' points say of it.

import {
  approximateQuantizationError,
  blockDiagonalizationOffset,
  leastRateGap,
  savedBits,
} from "../../math/closed-forms.js";
import { type Chart, type CurvePoint, crossing, UNKNOWN, valueAt } from "../../math/curves.js";
import { difference, type Estimate } from "../../math/statistics.js";
import type { FigureName } from "./figure-plans.js";

export interface Claim {
  figure: FigureName;
  quantity: string;
  paper: string;
  computed: Estimate;
  unit: string;
  /** Present where this run contradicts the paper by more than its own noise. It says why. */
  disagreement?: string;
}

/** What the paper says, and the range of values that bear it out. */
interface Said {
  text: string;
  least?: number;
  most?: number;
  /** Why a run may contradict it. */
  but?: string;
}

const ABOVE_ZERO: Said = { text: "above 0", least: 0 };

/** The paper rounds, and some of its values are read off a plot. */
function about(value: number, text = `${value}`): Said {
  const slack = value === 0 ? 0.25 : 0.15 * Math.abs(value);
  return { text, least: value - slack, most: value + slack };
}

function disagreementWith(
  { least = -Infinity, most = Infinity, but }: Said,
  { mean, stdError }: Estimate,
): string | undefined {
  if (!(mean + 2 * stdError < least || mean - 2 * stdError > most)) return undefined;
  return but ?? "We know no cause. One row in twenty is two standard errors off by chance; try another seed.";
}

type Curves = (name: string) => CurvePoint[];
type Entry = [quantity: string, paper: Said, computed: Estimate, unit: string];

const RATE = "bit/s/Hz";

function exact(mean: number): Estimate {
  return { mean, stdError: 0 };
}

function times({ mean, stdError }: Estimate, factor: number): Estimate {
  return { mean: mean * factor, stdError: stdError * Math.abs(factor) };
}

function lead(curve: Curves, ahead: string, behind: string, x: number): Estimate {
  return difference(valueAt(curve(ahead), x), valueAt(curve(behind), x));
}

/** How much less power `ahead` needs for the rate that `behind` has at this SNR. */
function powerGap(curve: Curves, ahead: string, behind: string, snrDb: number): Estimate {
  return difference(exact(snrDb), crossing(curve(ahead), valueAt(curve(behind), snrDb)));
}

function overtaking(curve: Curves, winner: string, loser: string): Estimate {
  return crossing(
    curve(winner).map(({ x }) => ({ x, ...lead(curve, winner, loser, x) })),
    exact(0),
  );
}

function scaledFeedback(curve: Curves): Entry[] {
  const csit = "ZF, perfect CSIT";
  const perShape = (rx: number, bits: number, offset: number): Entry[] => [
    [
      `Power gap to perfect CSIT at 30 dB, N = ${rx}`,
      about(3, "about 3"),
      powerGap(curve, csit, `QBC, N = ${rx}`, 30),
      "dB",
    ],
    [`Feedback saved at 20 dB, N = ${rx}`, about(bits), exact(savedBits({ tx: 6, rx, snrDb: 20 })), "bits"],
    [
      `BD's offset over ZF by the formula, N = ${rx}`,
      about(offset),
      exact((3 / 6) * blockDiagonalizationOffset({ tx: 6, rx })),
      "dB",
    ],
    [
      `BD's offset over ZF at 30 dB, N = ${rx}`,
      about(offset),
      powerGap(curve, `BD, perfect CSIT, N = ${rx}`, csit, 30),
      "dB",
    ],
  ];
  return [
    [
      "Power gap to perfect CSIT at 30 dB, N = 1",
      { text: "at most 3", most: 3 },
      powerGap(curve, csit, "Feedback, N = 1", 30),
      "dB",
    ],
    ...perShape(2, 7, 2.16),
    ...perShape(3, 12, 3.61),
  ];
}

function estimationError(curve: Curves): Entry[] {
  const normLoss = 2 ** leastRateGap({ tx: 4, rx: 2, snrDb: 30 });
  const loss = (pilots: string): Estimate => times(lead(curve, "ZF, perfect CSIT", `QBC, β = ${pilots}`, 30), 1 / 4);
  return [
    ["Rate lost by each mobile at 30 dB, β = ∞", { text: "at most 1", most: 1 }, loss("∞"), RATE],
    ...[2, 1].map((pilots): Entry => {
      const [printed, bound] = [1, normLoss].map((factor) => Math.log2(2 + factor / pilots).toFixed(2));
      return [
        `Rate lost by each mobile at 30 dB, β = ${pilots}`,
        {
          text: `${printed} as printed; its own bound gives ${bound}`,
          most: Number(printed),
          but: "The printed formula leaves out the loss in channel norm. The bound from which it is derived holds.",
        },
        loss(`${pilots}`),
        RATE,
      ];
    }),
  ];
}

function quantizationError(curve: Curves): Entry[] {
  const slope = (name: string): Estimate => times(difference(valueAt(curve(name), 16), valueAt(curve(name), 8)), 1 / 8);
  const approximation = exact(Math.log2(approximateQuantizationError({ tx: 4, rx: 2 }, 10)));
  return [
    ["Slope of log₂ error from 8 to 16 bits, QBC", about(-1 / 2, "−1/2"), slope("QBC"), "per bit"],
    ...["Antenna selection", "MRC", "Max eigenvector"].map(
      (name): Entry => [`The same, ${name}`, about(-1 / 3, "−1/3"), slope(name), "per bit"],
    ),
    [
      "QBC approximation over the true error at 10 bits",
      about(0, "about 0"),
      difference(approximation, valueAt(curve("QBC"), 10)),
      "log₂",
    ],
  ];
}

function blockLead(curve: Curves): Entry[] {
  return [10, 20, 25].map((snrDb) => [
    `BD's lead over QBC at ${snrDb} dB`,
    {
      text: "slightly above 0",
      least: 0,
      but: "BD serves two mobiles at random with equal power, and QBC selects and waterfills. At low SNR that outweighs what BD gains.",
    },
    lead(curve, "BD, twice the bits", "QBC", snrDb),
    RATE,
  ]);
}

function leadsOfQbc(curve: Curves, rivals: string[], where: string, x: number): Entry[] {
  return rivals.map((rival) => [
    `QBC's lead over ${rival} at ${where}`,
    ABOVE_ZERO,
    lead(curve, "QBC", rival, x),
    RATE,
  ]);
}

function sixAntennas(curve: Curves): Entry[] {
  const overTdma = (bits: number, users: number): Entry => [
    `QBC's lead over TDMA at B = ${bits}, K = ${users}`,
    ABOVE_ZERO,
    lead(curve, `QBC, B = ${bits}`, "TDMA", users),
    RATE,
  ];
  return [
    ...[10, 15, 20].map(
      (bits): Entry => [
        `Gain from a second antenna at B = ${bits}, K = 40`,
        ABOVE_ZERO,
        lead(curve, `QBC, B = ${bits}`, `ZF, B = ${bits}`, 40),
        RATE,
      ],
    ),
    overTdma(20, 40),
    overTdma(15, 40),
    overTdma(10, 100),
  ];
}

const CLAIMS: Partial<Record<FigureName, (curve: Curves) => Entry[]>> = {
  "scaled-feedback": scaledFeedback,
  "estimation-error": estimationError,
  "quantization-error": quantizationError,
  "combiners-scaled-bits": (curve) => [
    ...leadsOfQbc(curve, ["MRC", "Antenna selection", "N = 1"], "25 dB", 25),
    ...blockLead(curve),
  ],
  "combiners-10-bits": (curve) => [
    ["SNR at which QBC overtakes MRC", about(12, "about 12"), overtaking(curve, "QBC", "MRC"), "dB"],
    ...blockLead(curve),
  ],
  "users-4-antennas": (curve) => leadsOfQbc(curve, ["MRC", "Antenna selection", "MET, feedback"], "K = 50", 50),
  "users-6-antennas": sixAntennas,
};

function floatCurves({ curves }: Chart): Curves {
  return (name) => curves.find((curve) => curve.name === name && curve.style === "estimate")?.points ?? [];
}

export function claimsOf(charts: Record<FigureName, Chart>): Claim[] {
  return (Object.keys(charts) as FigureName[]).flatMap((figure) =>
    (CLAIMS[figure]?.(floatCurves(charts[figure])) ?? []).map(([quantity, paper, computed, unit]) => ({
      figure,
      quantity,
      paper: paper.text,
      computed,
      unit,
      disagreement: disagreementWith(paper, computed),
    })),
  );
}

export interface KernelAgreement {
  points: number;
  /** From its float curve, in combined standard errors. */
  largestDeviation: number;
}

export function kernelAgreement(charts: Chart[]): KernelAgreement {
  const deviations = charts
    .flatMap((chart) =>
      chart.curves
        .filter(({ style }) => style === "kernel")
        .flatMap(({ name, points }) =>
          points.map((point) => difference(point, valueAt(floatCurves(chart)(name), point.x))),
        ),
    )
    .map(({ mean, stdError }) => Math.abs(mean) / stdError)
    .filter((deviation) => !Number.isNaN(deviation));
  return {
    points: deviations.length,
    largestDeviation: deviations.length > 0 ? Math.max(...deviations) : UNKNOWN.mean,
  };
}
