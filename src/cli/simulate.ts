import { type Command, Option } from "commander";
import { SCHEDULERS, type Scheduler } from "../access-point/scheduling.js";
import { writeFile } from "../formats/files.js";
import { checkPlot, resultWriter } from "../formats/result-file.js";
import { resultsOfRecords } from "../formats/results.js";
import { InputError } from "../input-error.js";
import { UNKNOWN } from "../math/curves.js";
import { textTable, withError } from "../report/text.js";
import { channelPool } from "../simulation/channel-model.js";
import { checkAffordable, checkScenario } from "../simulation/feasibility.js";
import { SNR, SUM_RATE } from "../simulation/figure-plans.js";
import type { Point } from "../simulation/runner.js";
import {
  ENGINES,
  type Engine,
  hasFeedback,
  hasScheduler,
  METHODS,
  type Method,
  type Scenario,
  searchedBits,
  searchesCodebooks,
  shareCodebook,
} from "../simulation/scenario.js";
import { feedbackBits, leastRateGap } from "../theory/closed-forms.js";
import {
  addChannelFileOptions,
  addCodebookOptions,
  DEFAULT_TX,
  defaultRx,
  type InputOptions,
  noteDoubt,
  noteInputs,
  noteUnused,
  noteUnusedFileOptions,
  openChannels,
  openCodebook,
} from "./inputs.js";
import {
  addShapeOptions,
  type JsonOption,
  jsonOption,
  nonNegative,
  number,
  numberList,
  seedOption,
  threadsOption,
  wholeNumber,
} from "./options.js";
import { holdingInterrupts, interruptible, note, print, withProgress } from "./output.js";

interface Options extends InputOptions, JsonOption {
  users?: number;
  bits?: number | "scaled";
  gap: number;
  snrDb: number[];
  method: Method;
  scheduler?: Scheduler;
  pilots?: number;
  engine: Engine;
  realCodebooks?: boolean;
  channels?: string;
  txCorrelation?: number;
  rxCorrelation?: number;
  trials: number;
  seed: number;
  threads?: number;
  maxHours: number;
  out?: string;
  plot?: string;
}

function bitsAt({ method, bits = 10, gap }: Options, tx: number, rx: number, snrDb: number): number {
  if (!hasFeedback(method)) return 0;
  if (bits !== "scaled") return bits;
  const scaled = feedbackBits({ tx, rx, snrDb }, gap);
  if (!Number.isFinite(scaled)) {
    throw new InputError(
      `no number of bits holds a gap of ${gap} at ${rx} rx x ${tx} tx; give a --gap above ${leastRateGap({ tx, rx, snrDb }).toFixed(3)}, or a number for --bits`,
    );
  }
  // BD serves M/N mobiles, so each may have N times the bits for the same total.
  return method === "bd" ? rx * scaled : scaled;
}

function schedulerOf({ method, scheduler = "none" }: Options): Scheduler {
  if (!hasScheduler(method)) return "none";
  // MET is selection among eigenmodes.
  return method.startsWith("met") && scheduler === "none" ? "greedy" : scheduler;
}

async function scenariosOf(options: Options): Promise<Scenario[]> {
  const { method, engine, realCodebooks, pilots, trials, seed, txCorrelation, rxCorrelation } = options;
  const file = options.channels === undefined ? undefined : await openChannels(options.channels, options);
  const given =
    options.codebook === undefined
      ? undefined
      : await openCodebook(options.codebook, { ...options, tx: file?.tx ?? options.tx });
  if (given && options.bits !== undefined && options.bits !== Math.log2(given.size)) {
    throw new InputError(
      `codebook ${given.name} has ${given.size} codewords, which --bits ${options.bits} contradicts; drop one of the two`,
    );
  }
  const tx = file?.tx ?? given?.tx ?? options.tx ?? DEFAULT_TX;
  const rx = file?.rx ?? options.rx ?? defaultRx(tx);
  const codebook = given && hasFeedback(method) ? shareCodebook(given) : undefined;
  const channels = { txCorrelation, rxCorrelation, pool: file && channelPool(file) };
  const common = {
    method,
    engine,
    scheduler: schedulerOf(options),
    tx,
    rx,
    users: options.users ?? tx,
    codebook,
    realCodebooks,
    pilots,
    channels,
    trials,
    seed,
  };
  return options.snrDb.map((snrDb) => {
    const scenario = { ...common, snrDb, bits: codebook ? Math.log2(codebook.size) : bitsAt(options, tx, rx, snrDb) };
    return { ...scenario, bits: searchedBits(scenario) };
  });
}

function noteIdleOptions(options: Options, scenario: Scenario): void {
  const { method, scheduler, engine, bits } = scenario;
  noteUnusedFileOptions(options, options.channels);
  if (options.scheduler !== scheduler)
    noteUnused(options, ["scheduler"], `on ${method}, which chooses its mobiles in its own way`);
  if (!hasFeedback(method)) {
    noteUnused(
      options,
      ["bits", "codebook", "pilots", "gap", "realCodebooks"],
      `on ${method}, which has perfect knowledge`,
    );
    return;
  }
  if (options.bits !== "scaled") noteUnused(options, ["gap"], "without --bits scaled");
  if (searchesCodebooks({ ...scenario, realCodebooks: false }) && options.bits !== "scaled")
    noteUnused(options, ["realCodebooks"], `here: ${method} on ${engine} searches real codebooks anyway`);
  if (typeof options.bits === "number" && Math.abs(options.bits - bits) >= 0.005) {
    noteDoubt(
      `a real codebook has a whole number of codewords, so --bits ${options.bits} runs as ${bits.toFixed(2)}; give whole bits`,
    );
  }
}

const FIELDS = [
  "snrDb",
  "bits",
  "sumRate",
  "stdError",
  "served",
  "servedStdError",
  "error",
  "errorStdError",
  "gain",
  "gainStdError",
] as const;

function recordOf({
  scenario,
  sumRate,
  served = UNKNOWN,
  error = UNKNOWN,
  gain = UNKNOWN,
}: Point): Record<(typeof FIELDS)[number], number> {
  return {
    snrDb: scenario.snrDb,
    bits: hasFeedback(scenario.method) ? scenario.bits : Number.NaN,
    sumRate: sumRate.mean,
    stdError: sumRate.stdError,
    served: served.mean,
    servedStdError: served.stdError,
    error: error.mean,
    errorStdError: error.stdError,
    gain: gain.mean,
    gainStdError: gain.stdError,
  };
}

function table(points: Point[]): string {
  const rows = points.map(({ scenario, sumRate, served, error }) => {
    const fedBack = hasFeedback(scenario.method);
    return [
      scenario.snrDb,
      fedBack ? scenario.bits.toFixed(2) : "-",
      withError(sumRate),
      served ? withError(served) : "-",
      fedBack && error ? withError(error) : "-",
    ];
  });
  return textTable([SNR, "Bits", SUM_RATE, "Streams served", "Mean error"], rows);
}

async function plot(path: string, subtitle: string, name: string, points: Point[]): Promise<void> {
  const { chartSvg } = await import("../report/chart.js");
  const curve = {
    name,
    style: "estimate" as const,
    points: points.map(({ scenario, sumRate }) => ({ x: scenario.snrDb, ...sumRate })),
  };
  writeFile(path, [await chartSvg({ title: "Sum rate", subtitle, xTitle: SNR, yTitle: SUM_RATE, curves: [curve] })]);
}

async function run(options: Options): Promise<void> {
  const read = [options.channels, options.codebook];
  const write = options.out === undefined ? undefined : resultWriter(options.out, read);
  if (options.plot !== undefined) checkPlot(options.plot, read);
  const scenarios = await scenariosOf(options);
  scenarios.forEach(checkScenario);
  checkAffordable(scenarios, options.maxHours);
  noteIdleOptions(options, scenarios[0]);
  noteInputs();

  const { simulate } = await import("../simulation/runner.js");
  const finished = await interruptible((signal) =>
    withProgress("simulating", (onProgress) => simulate(scenarios, { threads: options.threads, signal, onProgress })),
  );
  const points = finished.filter((point) => point !== undefined);
  const complete = points.length === scenarios.length;
  if (!complete) note(`interrupted: ${points.length} of ${scenarios.length} points are finished`);

  const { method, engine, scheduler, tx, rx, users, trials, seed } = scenarios[0];
  const given = (["codebook", "channels", "pilots", "txCorrelation", "rxCorrelation"] as const).flatMap((name) =>
    options[name] === undefined ? [] : [[name, options[name]]],
  );
  const facts = { method, engine, scheduler, tx, rx, users, trials, seed, ...Object.fromEntries(given) };
  const heading = `${method} on ${engine}, M = ${tx}, N = ${rx}, K = ${users}, scheduler ${scheduler}, ${trials} trials`;
  print(options, { ...facts, complete, points: points.map(recordOf) }, () => [heading, table(points)]);
  if (points.length === 0) return;
  await holdingInterrupts(() => write?.(resultsOfRecords(facts, points.map(recordOf), [...FIELDS])));
  if (options.plot !== undefined) await plot(options.plot, heading, method, points);
}

export function addSimulate(program: Command): void {
  const command = program.command("simulate").description("the downlink's sum rate against SNR, by Monte Carlo");
  addShapeOptions(command)
    .option("--users <K>", "mobiles (default: M)", number)
    .addOption(
      new Option("--bits <B>", "of each mobile's own random codebook, or scaled (default: 10)").argParser((text) =>
        text === "scaled" ? text : nonNegative(text),
      ),
    )
    .option("--gap <rate>", "the rate gap that scaled bits hold, in bit/s/Hz a mobile", nonNegative, 1)
    .addOption(
      new Option("--snr-db <list>", "such as 0,10 or 0:5:30")
        .argParser(numberList)
        .default(numberList("0:5:30"), "0:5:30"),
    )
    .addOption(new Option("--method <name>", "the scheme").choices(METHODS).default("qbc"))
    .addOption(new Option("--scheduler <name>", "how mobiles are chosen (default: none)").choices(SCHEDULERS))
    .option("--pilots <beta>", "pilots for each transmit antenna (default: perfect estimation)", number)
    .addOption(new Option("--engine <name>", "float64, or the real kernel").choices(ENGINES).default("float"))
    .option("--real-codebooks", "make float search the codebooks that wasm would, and emulate none")
    .addOption(
      new Option("--channels <file>", "draw channels from a file, scaled to unit mean power").conflicts([
        "txCorrelation",
        "rxCorrelation",
      ]),
    )
    .option("--tx-correlation <rho>", "between neighbouring transmit antennas", number)
    .option("--rx-correlation <rho>", "between neighbouring receive antennas", number)
    .option("--trials <n>", "for each point", wholeNumber(2), 2000)
    .option("--max-hours <h>", "refuse a run estimated at more core-hours", nonNegative, 2)
    .option("--out <file>", "write the points as .npz, .mat, .csv or .json")
    .option("--plot <file>", "draw them as .svg");
  addChannelFileOptions(addCodebookOptions(command, "each mobile has its own"));
  command.addOption(seedOption()).addOption(threadsOption()).addOption(jsonOption()).action(run);
}
