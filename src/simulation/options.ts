// The options of a simulation, for the command and for the library.

import { SCHEDULERS } from "../access-point/scheduling.js";
import { SPEC_FORMS } from "../io/codebook-spec.js";
import { type Opened, SHAPE_OPTIONS, searchOptions } from "../io/options.js";
import { DEFAULT_HISTORY, MAX_HISTORY, MAX_ORDER } from "../mobile/predictor/predictor.js";
import {
  alsoIdle,
  choice,
  type Idle,
  NOT_NEGATIVE,
  NUMBER,
  type OptionRow,
  POSITIVE,
  whole,
} from "../options/option.js";
import { CHANNEL_MODELS, MAX_SUBCARRIERS } from "./channels/models.js";
import { hasFeedback, hasScheduler, METHODS } from "./methods/methods.js";
import { ENGINES, RECEIVERS, type Scenario, searchesCodebooks } from "./scenario.js";

/** The channels that a run draws. */
export interface Drawing {
  channelModel?: string;
  isWideband: boolean;
  moves: boolean;
}

export interface Simulation extends Opened, Drawing {
  scenarios: Scenario[];
  /** As they were asked for. */
  scheduler?: string;
  hasScaledBits: boolean;
  hasGivenChannels: boolean;
}

const whileStill: Idle<Drawing> = ({ moves }) => !moves && "on channels that stand still; give {speed}";

const withoutEchoes: Idle<Drawing>[] = [
  ({ channelModel = "rayleigh" }) => channelModel === "rayleigh" && "on Rayleigh channels; choose a {channelModel}",
  ({ isWideband }) => !isWideband && "on one frequency; give {subcarriers}",
];

export const MODEL_OPTIONS: OptionRow<Drawing>[] = [
  {
    name: "channelModel",
    noun: "the channel model",
    value: "name",
    type: choice(CHANNEL_MODELS),
    help: "how channels are drawn",
    usually: "rayleigh",
  },
  {
    name: "delaySpread",
    noun: "the delay spread",
    value: "ns",
    type: NOT_NEGATIVE,
    help: "of a TDL or CDL model",
    usually: 100,
    idle: withoutEchoes,
  },
  {
    name: "subcarriers",
    noun: "the number of subcarriers",
    value: "F",
    type: whole(1, MAX_SUBCARRIERS),
    help: "channel estimates on a carrier",
  },
  {
    name: "spacing",
    noun: "the spacing",
    value: "kHz",
    type: NOT_NEGATIVE,
    help: "between two estimates",
    usually: "360, one resource block",
    idle: withoutEchoes,
  },
  { name: "txCorrelation", value: "rho", type: NUMBER, help: "between neighbouring transmit antennas" },
  { name: "rxCorrelation", value: "rho", type: NUMBER, help: "between neighbouring receive antennas" },
  {
    name: "panel",
    value: "N1xN2",
    help: "a CDL model's array: columns by rows",
    usually: "an NR report's, or one row",
    idle: [({ channelModel }) => !channelModel?.startsWith("cdl") && "unless the {channelModel} is a CDL"],
  },
  {
    name: "carrier",
    noun: "the carrier",
    value: "GHz",
    type: POSITIVE,
    help: "with a speed",
    usually: 3.5,
    idle: [whileStill],
  },
  {
    name: "period",
    noun: "the period",
    value: "ms",
    type: POSITIVE,
    help: "between two estimates, with a speed",
    usually: 5,
    idle: [whileStill],
  },
];

/** Those of `PredictorOptions`, but for the order and how far ahead. */
export const HISTORY_OPTIONS: OptionRow[] = [
  {
    name: "history",
    noun: "the history",
    value: "n",
    type: whole(2, MAX_HISTORY),
    help: "the estimates that the predictor learns from",
    usually: DEFAULT_HISTORY,
  },
  { name: "coherent", help: "the predictor trusts each estimate's gain and phase" },
];

export const SUBBAND: OptionRow = {
  name: "subband",
  noun: "the estimates in a subband",
  value: "S",
  type: whole(1, MAX_SUBCARRIERS),
  help: "channel estimates for each index or report",
};

export const SEED: OptionRow = {
  name: "seed",
  noun: "the seed",
  value: "n",
  type: whole(0, 2 ** 32 - 1),
  help: "equal seeds give equal output",
  byDefault: 1,
};

export const THREADS: OptionRow = {
  name: "threads",
  noun: "the number of threads",
  value: "n",
  type: whole(0, 256),
  help: "worker threads, or 0 to use none",
  usually: "one for each core",
};

const fedBack = ({ scenarios }: Simulation): Scenario[] => scenarios.filter(({ method }) => hasFeedback(method));
const firstMethod = ({ scenarios }: Simulation): string => scenarios[0].method;

const withoutFeedback: Idle<Simulation> = (run) =>
  fedBack(run).length === 0 && `on ${firstMethod(run)}, which has perfect knowledge`;

const onGivenChannels: Idle<Simulation> = ({ hasGivenChannels }) =>
  hasGivenChannels && "with {channels}; drop one of the two";

export const DEFAULT_BITS = 10;

const FEEDBACK_OPTIONS: OptionRow<Simulation>[] = [
  {
    name: "bits",
    value: "list",
    type: {
      ...NOT_NEGATIVE,
      wanted: `${NOT_NEGATIVE.wanted}, or scaled`,
      accepts: (bits) => bits === "scaled" || NOT_NEGATIVE.accepts(bits),
    },
    help: "of each mobile's own random codebook: numbers, or scaled",
    usually: DEFAULT_BITS,
  },
  {
    name: "gap",
    noun: "the gap",
    value: "rate",
    type: NOT_NEGATIVE,
    help: "the rate gap that scaled bits hold, in bit/s/Hz a mobile",
    byDefault: 1,
    idle: [({ hasScaledBits }) => !hasScaledBits && "without {bits} scaled"],
  },
  { name: "codebook", value: "list", help: `for all mobiles: ${SPEC_FORMS}`, usually: "each mobile has its own" },
  {
    name: "pilots",
    value: "beta",
    type: NUMBER,
    help: "pilots for each transmit antenna",
    usually: "perfect estimation",
  },
  {
    name: "realCodebooks",
    help: "make float search the codebooks that wasm would, and emulate none",
    idle: [
      (run) =>
        fedBack(run).every((scenario) => searchesCodebooks({ ...scenario, realCodebooks: false })) &&
        `here: ${firstMethod(run)} on ${run.scenarios[0].engine} searches real codebooks anyway`,
    ],
  },
  SUBBAND,
  {
    name: "delay",
    noun: "the delay in periods",
    value: "D",
    type: whole(0),
    help: "periods from a report to its use",
    usually: "1 if the channels move",
  },
  {
    name: "predict",
    noun: "the order",
    value: "order",
    type: whole(0, MAX_ORDER),
    help: "report a prediction of the channel",
    usually: "0, none",
  },
];

const LINK_OPTIONS: OptionRow<Simulation>[] = [
  { name: "users", value: "K", type: NUMBER, help: "mobiles", usually: "M" },
  {
    name: "snrDb",
    noun: "the SNR",
    value: "list",
    type: NUMBER,
    help: "such as 0,10 or 0:5:30",
    byDefault: [0, 5, 10, 15, 20, 25, 30],
  },
  {
    name: "method",
    noun: "the method",
    value: "list",
    type: choice(METHODS),
    help: `one or more of ${METHODS.join(", ")}`,
    usually: "qbc",
  },
  {
    name: "scheduler",
    noun: "the scheduler",
    value: "name",
    type: choice(SCHEDULERS),
    help: "how mobiles are chosen",
    usually: "none",
    idle: [
      (run) =>
        run.scenarios.every(({ scheduler }) => scheduler !== run.scheduler) &&
        `on ${firstMethod(run)}, which chooses its mobiles in its own way`,
    ],
  },
  {
    name: "engine",
    noun: "the engine",
    value: "name",
    type: choice(ENGINES),
    help: "float64, or the real kernel",
    byDefault: "float",
  },
  {
    name: "receiver",
    noun: "the receiver",
    value: "name",
    type: choice(RECEIVERS),
    help: "the feedback's weights, or MMSE weights for the beams",
    usually: "feedback",
    idle: [
      (run) =>
        !run.scenarios.some(({ method }) => hasScheduler(method)) &&
        `on ${firstMethod(run)}, which has a receiver of its own`,
    ],
  },
  { name: "channels", value: "file", help: "draw channels from a file, scaled to unit mean power" },
  {
    name: "speed",
    noun: "the speed",
    value: "list",
    type: NUMBER,
    help: "of the mobiles, in km/h",
    usually: 0,
    idle: [({ scenarios }) => !scenarios[0].delay && "with no delay"],
  },
  { name: "trials", noun: "the number of trials", value: "n", type: whole(2), help: "for each point", byDefault: 2000 },
];

/** The float engine has one search for each scheme. */
function searchOptionsOnEngine(): OptionRow<Simulation>[] {
  const inFloat: Idle<Simulation> = (run) =>
    fedBack(run).every(({ engine }) => engine === "float") && "in float64; give {engine} wasm";
  return searchOptions().map((row) => (row.isKernelOnly ? { ...row, idle: [...(row.idle ?? []), inFloat] } : row));
}

export function simulationOptions(): OptionRow<Simulation>[] {
  return [
    ...SHAPE_OPTIONS,
    ...LINK_OPTIONS,
    ...alsoIdle(FEEDBACK_OPTIONS, withoutFeedback),
    ...alsoIdle(HISTORY_OPTIONS, ({ scenarios }: Simulation) => !scenarios[0].prediction && "without {predict}"),
    ...alsoIdle(MODEL_OPTIONS, onGivenChannels),
    ...searchOptionsOnEngine(),
    SEED,
    THREADS,
  ];
}
