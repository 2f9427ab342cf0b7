// The paper's seven result figures, and some beyond it, as scenarios to run.

import { approximateQuantizationError, feedbackBits } from "../../math/closed-forms.js";
import type { Chart } from "../../math/curves.js";
import type { Estimate } from "../../math/statistics.js";
import { type PredictorOptions, predictorSetting } from "../../mobile/predictor/predictor.js";
import { nrCarrierCodebook } from "../../schemes/nr/carrier-codebook.js";
import { stagedCodebook } from "../../schemes/staged/codebook.js";
import { type Method, rulesOf } from "../methods/methods.js";
import type { Point } from "../runner.js";
import { type Scenario, shareCodebook, totalBits, withStagedCodebooks } from "../scenario.js";

export type Setting = Omit<Scenario, "engine" | "trials" | "seed">;

export interface FigurePlan extends Omit<Chart, "curves"> {
  /** Its number in the paper, if it is the paper's. */
  paperFigure?: number;
  xs: number[];
  /** Where a point lies, if that is not the x that gave it. */
  xOf?(setting: Setting): number;
  /**
   * Whether the bits grow with the SNR. The kernel then takes a staged codebook where an exhaustive one is too large.
   */
  scalesBits?: boolean;
  /** The curves whose bits are listed under the chart, each with its name there. */
  bitsShown?: Record<string, string>;
  /** Whether the kernel gives the curves where it can, and not only marks on them. */
  onKernel?: boolean;
  curves: Record<string, (x: number) => Setting>;
  formulas?: Record<string, (x: number) => number>;
  /** The sum rate by default. */
  read?(point: Point): Estimate | undefined;
}

export const SUM_RATE = "Sum rate (bit/s/Hz)";
export const SNR = "SNR (dB)";
export const SPEED = "Speed (km/h)";
const USERS = "Mobiles, K";

/** With one antenna there is nothing to combine, whatever the method. */
export function lookOf({ method, rx }: Pick<Setting, "method" | "rx">): string {
  return rx === 1 && rulesOf(method).isCombiner ? "one antenna" : method;
}

function steps(first: number, step: number, last: number): number[] {
  return Array.from({ length: (last - first) / step + 1 }, (_, i) => first + i * step);
}

function setting(method: Method, changes: Partial<Setting>): Setting {
  return { method, scheduler: "greedy", tx: 4, rx: 2, users: 4, snrDb: 10, bits: 10, ...changes };
}

/** One mobile alone, for its error and gain. */
export function loneMobile(method: Method, rx: number, bits: number): Setting {
  return setting(method, { rx, bits, users: 1, scheduler: "none" });
}

function scaledBits(tx: number, rx: number, snrDb: number): number {
  return feedbackBits({ tx, rx, snrDb });
}

function unselected(method: Method, tx: number, rx: number, pilots?: number): (snrDb: number) => Setting {
  return (snrDb) =>
    setting(method, { tx, rx, users: tx, snrDb, pilots, bits: scaledBits(tx, rx, snrDb), scheduler: "none" });
}

function combiners(bitsAt: (snrDb: number) => number): FigurePlan["curves"] {
  const of =
    (method: Method, rx = 2) =>
    (snrDb: number) =>
      setting(method, { rx, snrDb, bits: bitsAt(snrDb) });
  return {
    "BD, twice the bits": (snrDb) => setting("bd", { snrDb, bits: 2 * bitsAt(snrDb) }),
    QBC: of("qbc"),
    MRC: of("mrc"),
    "Antenna selection": of("antenna"),
    "N = 1": of("qbc", 1),
  };
}

function againstUsers(method: Method, changes: Partial<Setting> = {}): (users: number) => Setting {
  return (users) => setting(method, { ...changes, users });
}

/** On a CDL carrier of 48 resource blocks, with MMSE weights. */
function onCarrier(method: Method, subband: number, feedback: Pick<Setting, "bits" | "codebook">): Setting {
  const channels = { channelModel: "cdl-c", delaySpread: 100, subcarriers: 48 };
  return setting(method, {
    tx: 8,
    users: 8,
    snrDb: 20,
    scheduler: "aware",
    receiver: "mmse",
    channels,
    subband,
    ...feedback,
  });
}

/** The whole carrier, and then the two sizes that NR allows for it. Each curve has a point for each place here. */
const SUBBAND_SIZES = [48, 8, 4];

function nrReport(method: Method, subband: number, combination?: number): Setting {
  const codebook = nrCarrierCodebook({ n1: 4, n2: 1, subbands: 48 / subband, combination });
  return onCarrier(method, subband, { bits: codebook.bits, codebook: shareCodebook(codebook) });
}

function stagedReports(bits: number): (place: number) => Setting {
  return (place) => onCarrier("max-sinr", SUBBAND_SIZES[place], withStagedCodebooks({ tx: 8, rx: 2, bits }));
}

/** The README's link, on the move. */
function moving(method: Method, prediction?: PredictorOptions): (speed: number) => Setting {
  const link = { tx: 6, users: 6, snrDb: 30, scheduler: "none", pilots: 4, receiver: "mmse", delay: 1 } as const;
  const feedback = { bits: 40, codebook: shareCodebook(stagedCodebook({ tx: 6, rx: 2, bits: 40 }), { width: 4 }) };
  return (speed) =>
    setting(method, {
      ...link,
      ...feedback,
      channels: { speed },
      prediction: prediction && predictorSetting(prediction),
    });
}

export const FIGURE_PLANS = {
  "scaled-feedback": {
    paperFigure: 3,
    scalesBits: true,
    bitsShown: { "Feedback, N = 1": "N=1", "QBC, N = 2": "N=2", "QBC, N = 3": "N=3" },
    title: "More antennas need fewer bits for the same rate",
    subtitle: "M = K = 6, no selection, bits scaled for a gap of 1 bit/s/Hz a mobile: the three lowest curves coincide",
    xTitle: SNR,
    yTitle: SUM_RATE,
    xs: steps(0, 5, 30),
    curves: {
      "BD, perfect CSIT, N = 3": unselected("bd-csit", 6, 3),
      "BD, perfect CSIT, N = 2": unselected("bd-csit", 6, 2),
      "ZF, perfect CSIT": unselected("csit", 6, 1),
      "Feedback, N = 1": unselected("qbc", 6, 1),
      "QBC, N = 2": unselected("qbc", 6, 2),
      "QBC, N = 3": unselected("qbc", 6, 3),
    },
  },
  "estimation-error": {
    paperFigure: 4,
    scalesBits: true,
    title: "QBC with estimation error at the mobile",
    subtitle: "M = K = 4, N = 2, no selection, scaled bits, β pilots for each antenna",
    xTitle: SNR,
    yTitle: SUM_RATE,
    xs: steps(0, 5, 30),
    curves: {
      "ZF, perfect CSIT": unselected("csit", 4, 1),
      "QBC, β = ∞": unselected("qbc", 4, 2),
      "QBC, β = 2": unselected("qbc", 4, 2, 2),
      "QBC, β = 1": unselected("qbc", 4, 2, 1),
    },
  },
  "quantization-error": {
    paperFigure: 5,
    title: "Only QBC makes the quantization error fall faster",
    subtitle: "M = 4, N = 2. MRC and antenna selection nearly coincide",
    xTitle: "Feedback, B (bits)",
    yTitle: "Mean error, log₂ E[sin²θ]",
    xs: steps(2, 2, 16),
    curves: {
      "Max eigenvector": (bits) => loneMobile("eigen", 2, bits),
      MRC: (bits) => loneMobile("mrc", 2, bits),
      "Antenna selection": (bits) => loneMobile("antenna", 2, bits),
      QBC: (bits) => loneMobile("qbc", 2, bits),
    },
    formulas: {
      "2^(−B/(M−1))": (bits) => Math.log2(approximateQuantizationError({ tx: 4, rx: 1 }, bits)),
      "QBC approximation": (bits) => Math.log2(approximateQuantizationError({ tx: 4, rx: 2 }, bits)),
    },
    read: ({ error }) => error && { mean: Math.log2(error.mean), stdError: (Math.LOG2E * error.stdError) / error.mean },
  },
  "combiners-scaled-bits": {
    paperFigure: 6,
    scalesBits: true,
    title: "Combiners, with bits scaled as QBC needs",
    subtitle: "M = K = 4, N = 2, greedy selection; BD serves two mobiles at random",
    xTitle: SNR,
    yTitle: SUM_RATE,
    xs: steps(0, 5, 25),
    curves: combiners((snrDb) => scaledBits(4, 2, snrDb)),
  },
  "combiners-10-bits": {
    paperFigure: 7,
    title: "Combiners, with 10 bits",
    subtitle: "M = K = 4, N = 2, greedy selection; BD serves two mobiles at random",
    xTitle: SNR,
    yTitle: SUM_RATE,
    xs: steps(0, 2.5, 25),
    curves: combiners(() => 10),
  },
  "users-4-antennas": {
    paperFigure: 8,
    title: "Combining and user selection, M = 4",
    subtitle: "N = 2, B = 10, 10 dB, greedy selection",
    xTitle: USERS,
    yTitle: SUM_RATE,
    xs: [4, 10, 20, 30, 40, 50],
    curves: {
      Capacity: againstUsers("capacity"),
      "MET, perfect CSIT": againstUsers("met-csit"),
      "ZF, perfect CSIT": againstUsers("csit"),
      QBC: againstUsers("qbc"),
      MRC: againstUsers("mrc"),
      "Antenna selection": againstUsers("antenna"),
      "MET, feedback": againstUsers("met"),
    },
  },
  "users-6-antennas": {
    paperFigure: 9,
    title: "Combining and user selection, M = 6",
    subtitle: "10 dB, greedy selection; QBC and TDMA have N = 2, ZF has N = 1 and needs 5 more bits to match QBC",
    xTitle: USERS,
    yTitle: SUM_RATE,
    xs: [6, 10, 20, 40, 70, 100],
    curves: {
      "Capacity, N = 2": againstUsers("capacity", { tx: 6 }),
      "Capacity, N = 1": againstUsers("capacity", { tx: 6, rx: 1 }),
      ...Object.fromEntries(
        [20, 15, 10].flatMap((bits) => [
          [`QBC, B = ${bits}`, againstUsers("qbc", { tx: 6, bits })],
          [`ZF, B = ${bits}`, againstUsers("qbc", { tx: 6, rx: 1, bits })],
        ]),
      ),
      TDMA: againstUsers("tdma", { tx: 6 }),
    },
  },
  "max-sinr": {
    title: "Maximum-SINR combining follows the better of QBC and MRC",
    subtitle: "M = K = 4, N = 2, B = 10, greedy selection",
    xTitle: SNR,
    yTitle: SUM_RATE,
    xs: steps(0, 5, 30),
    curves: {
      "Maximum SINR": (snrDb) => setting("max-sinr", { snrDb }),
      QBC: (snrDb) => setting("qbc", { snrDb }),
      MRC: (snrDb) => setting("mrc", { snrDb }),
      "N = 1": (snrDb) => setting("qbc", { snrDb, rx: 1 }),
    },
  },
  speed: {
    title: "Prediction keeps the rate at walking pace, and no longer helps from about 20 km/h",
    subtitle:
      "M = K = 6, N = 2, 30 dB, staged:40 at width 4, MMSE weights, 4 pilots. Rayleigh channels at 3.5 GHz, reports 5 ms old",
    xTitle: SPEED,
    yTitle: SUM_RATE,
    onKernel: true,
    xs: [0, 1, 2, 3, 5, 7, 10, 15, 20, 30],
    curves: {
      "max-sinr, predicted": moving("max-sinr", {}),
      "max-sinr, predicted coherently": moving("max-sinr", { coherent: true }),
      "max-sinr, last estimate": moving("max-sinr"),
      "MRC, predicted": moving("mrc", {}),
      "MRC, last estimate": moving("mrc"),
    },
  },
  "carrier-feedback": {
    title: "Feedback for a whole carrier",
    subtitle:
      "M = K = 8, N = 2, 20 dB, aware selection, MMSE weights. CDL-C at 100 ns, 48 resource blocks in subbands of 48, 8 and 4. Enhanced Type II has subbands of 4 and combinations 2, 4 and 6, and is drawn at its largest size",
    xTitle: "Feedback from each mobile (bits)",
    yTitle: SUM_RATE,
    logX: true,
    onKernel: true,
    xs: [0, 1, 2],
    xOf: totalBits,
    curves: {
      "Type I by max-sinr": (place) => nrReport("max-sinr", SUBBAND_SIZES[place]),
      "Type I by received power": (place) => nrReport("mrc", SUBBAND_SIZES[place]),
      "Enhanced Type II by max-sinr": (place) => nrReport("max-sinr", 4, 2 + 2 * place),
      "Enhanced Type II by eigenvector": (place) => nrReport("eigen", 4, 2 + 2 * place),
      "staged:12 by max-sinr": stagedReports(12),
      "staged:40 by max-sinr": stagedReports(40),
    },
  },
} satisfies Record<string, FigurePlan>;

export type FigureName = keyof typeof FIGURE_PLANS;
