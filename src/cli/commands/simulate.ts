import { type Command, InvalidArgumentError, Option } from "commander";
import { SCHEDULERS } from "../../access-point/scheduling.js";
import { SPEC_FORMS } from "../../io/codebook-spec.js";
import { partialPath, statOf, writeFile } from "../../io/files.js";
import { checkPlot, resultWriter } from "../../io/writers/result-file.js";

import { MAX_ORDER } from "../../mobile/predictor/predictor.js";
import type { AnyCodebook } from "../../schemes/schemes.js";
import { checkAffordable } from "../../simulation/feasibility.js";
import {
  hasFeedback,
  hasScheduler,
  KERNEL_METHODS,
  METHODS,
  type Method,
  rulesOf,
} from "../../simulation/methods/methods.js";
import {
  type Bits,
  modelSubcarriers,
  namedApart,
  recordOf,
  type Series,
  type SimulationRequest,
  seriesOf,
} from "../../simulation/request.js";
import { ENGINES, RECEIVERS, searchesCodebooks, subcarriersOf } from "../../simulation/scenario.js";
import { commandLine } from "../command-line.js";
import { type InputOptions, noteForeignOptions, openChannels, openOneOfSchemes, orAnotherReading } from "../inputs.js";
import { noteIdleModelOptions, noteInputs, noteUnused, noteUnusedFileOptions, noteWarning } from "../notes.js";
import {
  addChannelFileOptions,
  addCodebookFileOptions,
  addHistoryOptions,
  addModelOptions,
  addShapeOptions,
  isTyped,
  nonNegative,
  number,
  numberList,
  seedOption,
  subbandOption,
  threadsOption,
  wholeNumber,
} from "../options.js";
import { holdingInterrupts, interruptible, note, print, withProgress } from "../output.js";
import { describeChannels, ratesChart, ratesResults, ratesTable } from "../views/rates.js";

interface Options extends Omit<SimulationRequest, "codebook" | "channels">, InputOptions {
  bits?: Bits[];
  method?: Method[];
  channels?: string;
  threads?: number;
  maxHours: number;
  out?: string;
  plot?: string;
}

const MODEL_OPTIONS = [
  "txCorrelation",
  "rxCorrelation",
  "channelModel",
  "delaySpread",
  "subcarriers",
  "spacing",
  "panel",
  "carrier",
  "period",
] as const;

/** These change no point, so a results file does not record them. */
const NO_SETTINGS = ["out", "plot", "json", "threads"];

function noteIdleOptions(options: Options, series: Series[]): void {
  const all = series.flatMap(({ scenarios }) => scenarios);
  const fedBack = all.filter(({ method }) => hasFeedback(method));
  const { method, engine } = all[0];
  const isScaled = options.bits?.includes("scaled");
  noteUnusedFileOptions(options, options.channels, codebookSpecs(options.codebook));
  noteIdleModelOptions(
    options,
    subcarriersOf(all[0]) > 1,
    all.some(({ channels }) => channels?.speed),
  );
  if (!options.predict) noteUnused(options, ["history", "coherent"], "without --predict");
  if (!all[0].delay) noteUnused(options, ["speed"], "with no delay");
  if (all.every(({ scheduler }) => scheduler !== options.scheduler))
    noteUnused(options, ["scheduler"], `on ${method}, which chooses its mobiles in its own way`);
  if (!all.some((scenario) => hasScheduler(scenario.method)))
    noteUnused(options, ["receiver"], `on ${method}, which has a receiver of its own`);
  if (fedBack.length === 0) {
    noteUnused(
      options,
      ["bits", "codebook", "pilots", "gap", "realCodebooks", "subband", "delay", "predict"],
      `on ${method}, which has perfect knowledge`,
    );
    return;
  }
  if (!isScaled) noteUnused(options, ["gap"], "without --bits scaled");
  if (!options.codebook && !fedBack.some(({ codebook }) => codebook))
    noteUnused(options, ["width", "precision", "codebookRank"], "unless the codebook is staged; drop it");
  if (options.precision === 16 && fedBack.every((scenario) => scenario.engine === "float"))
    noteUnused(options, ["precision"], "in float64; give --engine wasm");
  if (!options.codebook) noteUnused(options, ["shifts", "subbands"], "without an NR report; drop it");
  if (fedBack.every((scenario) => searchesCodebooks({ ...scenario, realCodebooks: false })))
    noteUnused(options, ["realCodebooks"], `here: ${method} on ${engine} searches real codebooks anyway`);
  for (const { bits, scenarios } of series) {
    if (bits !== "scaled" && Math.abs(bits - scenarios[0].bits) >= 0.005)
      noteWarning(
        `a real codebook has a whole number of codewords, so --bits ${bits} runs as ${scenarios[0].bits.toFixed(2)}; give whole bits`,
      );
  }
}

/** A list's items. A file's own name may have commas. */
function codebookSpecs(list?: string): string[] {
  const items = list?.split(",") ?? [];
  const specs: string[] = [];
  while (items.length > 0) {
    const length = 1 + items.findLastIndex((_, i) => i === 0 || statOf(items.slice(0, i + 1).join()));
    specs.push(items.splice(0, length).join());
  }
  return [...new Set(specs)];
}

async function run(options: Options): Promise<void> {
  const specs = codebookSpecs(options.codebook);
  const read = [options.channels, ...specs];
  if (options.out !== undefined) resultWriter(options.out, read);
  if (options.plot !== undefined) checkPlot(options.plot, read);
  const channels = options.channels === undefined ? undefined : await openChannels(options.channels, options);
  const codebook = await orAnotherReading(channels, async (shape) => {
    const opened: AnyCodebook[] = [];
    const subcarriers = (channels ? channels.subcarriers : modelSubcarriers(options)) ?? 1;
    for (const spec of specs) {
      const drawn = { ...options, tx: options.tx ?? opened[0]?.tx };
      opened.push((await openOneOfSchemes(spec, options, { ...(shape ?? drawn), subcarriers })).codebook);
    }
    noteForeignOptions(options, opened);
    for (const method of options.method ?? ["qbc"])
      if (shape?.tx && shape.rx) rulesOf(method).checkShape?.(shape.tx, shape.rx);
    return opened;
  });
  const series = seriesOf({ ...options, channels, codebook: namedApart(codebook, specs) });
  const scenarios = series.flatMap((each) => each.scenarios);
  checkAffordable(scenarios, options.maxHours);
  noteIdleOptions(options, series);
  noteInputs();
  const inFloat = new Set(scenarios.flatMap(({ method, engine }) => (engine === options.engine ? [] : method)));
  if (inFloat.size > 0)
    note(`the kernel has only ${KERNEL_METHODS.join(" and ")}, so float64 runs ${[...inFloat].join(", ")}`);

  const { simulate } = await import("../../simulation/runner.js");
  const finished = await interruptible((signal) =>
    withProgress("simulating", (onProgress) => simulate(scenarios, { threads: options.threads, signal, onProgress })),
  );
  const points = finished.filter((point) => point !== undefined);
  const complete = points.length === scenarios.length;
  if (!complete) note(`interrupted: ${points.length} of ${scenarios.length} points are finished`);

  const { scheduler, tx, rx, users, trials, seed } = scenarios[0];
  const { engine } = options;
  const method = [...new Set(series.map((each) => each.method))].join(",");
  const given = (
    ["codebook", "channels", "pilots", ...MODEL_OPTIONS, "subband", "receiver", "width", "precision", "shifts"] as const
  ).flatMap((name) => (options[name] === undefined ? [] : [[name, options[name]]]));
  const { delay, prediction } = scenarios[0];
  const timing = {
    ...(delay && { delay }),
    ...(prediction && {
      predict: prediction.order,
      history: prediction.history,
      coherent: Number(prediction.coherent),
    }),
  };
  const facts = { method, engine, scheduler, tx, rx, users, trials, seed, ...Object.fromEntries(given), ...timing };
  const typed = Object.entries(options).filter(([name]) => isTyped(options, name) && !NO_SETTINGS.includes(name));
  const command = commandLine("qbc simulate", {
    ...Object.fromEntries(typed),
    snrDb: options.snrDb,
    engine,
    trials,
    seed,
  });
  const setting = `M = ${tx}, N = ${rx}, K = ${users}, scheduler ${scheduler}, ${trials} trials; ${describeChannels(scenarios, options.channels)}`;
  print(options, { ...facts, command, complete, points: points.map(recordOf) }, () => [
    `${method} on ${engine}, ${setting}`,
    ratesTable(scenarios, points),
  ]);
  if (points.length === 0) return;
  const [out, plot] = [options.out, options.plot].map((path) => (path && !complete ? partialPath(path) : path));
  const chart = ratesChart(series, points, `${setting}; on ${engine}`);
  const charts = plot ? await import("../views/chart.js") : undefined;
  const svg = await charts?.chartSvg(complete ? chart : charts.partialChart(chart));
  await holdingInterrupts(() => {
    if (out) resultWriter(out, read)(ratesResults({ ...facts, command }, scenarios, points));
    if (plot && svg) writeFile(plot, [svg]);
  });
  for (const path of [out, plot]) if (path && !complete) note(`wrote the finished points to ${path}`);
}

function methodList(text: string): Method[] {
  const methods = text.split(",").map((name) => METHODS.find((method) => method === name.trim()));
  if (methods.includes(undefined)) throw new InvalidArgumentError(`Allowed choices are ${METHODS.join(", ")}.`);
  return [...new Set(methods as Method[])];
}

function bitsList(text: string): Bits[] {
  const list = text
    .split(",")
    .flatMap((item): Bits[] => (item === "scaled" ? [item] : numberList(item).map((bits) => nonNegative(`${bits}`))));
  return [...new Set(list)];
}

export function addSimulate(program: Command): void {
  const command = program
    .command("simulate")
    .description("the downlink's sum rate against SNR or speed, by Monte Carlo");
  addShapeOptions(command)
    .option("--users <K>", "mobiles (default: M)", number)
    .option("--bits <list>", "of each mobile's own random codebook: numbers, or scaled (default: 10)", bitsList)
    .option("--gap <rate>", "the rate gap that scaled bits hold, in bit/s/Hz a mobile", nonNegative, 1)
    .addOption(
      new Option("--snr-db <list>", "such as 0,10 or 0:5:30")
        .argParser(numberList)
        .default(numberList("0:5:30"), "0:5:30"),
    )
    .option("--method <list>", `one or more of ${METHODS.join(", ")} (default: qbc)`, methodList)
    .addOption(new Option("--scheduler <name>", "how mobiles are chosen (default: none)").choices(SCHEDULERS))
    .option("--pilots <beta>", "pilots for each transmit antenna (default: perfect estimation)", number)
    .addOption(new Option("--engine <name>", "float64, or the real kernel").choices(ENGINES).default("float"))
    .option("--real-codebooks", "make float search the codebooks that wasm would, and emulate none")
    .addOption(
      new Option("--channels <file>", "draw channels from a file, scaled to unit mean power").conflicts([
        ...MODEL_OPTIONS,
        "speed",
      ]),
    )
    .addOption(subbandOption())
    .addOption(
      new Option(
        "--receiver <name>",
        "the feedback's weights, or MMSE weights for the beams (default: feedback)",
      ).choices(RECEIVERS),
    )
    .option("--codebook <list>", `for all mobiles: ${SPEC_FORMS} (default: each mobile has its own)`)
    .option("--speed <list>", "of the mobiles, in km/h (default: 0)", (text) => [...new Set(numberList(text))])
    .option("--delay <D>", "periods from a report to its use (default: 1 if the channels move)", wholeNumber(0))
    .option("--predict <order>", "report a prediction of the channel (default: 0, none)", wholeNumber(0, MAX_ORDER))
    .option("--trials <n>", "for each point", wholeNumber(2), 2000)
    .option("--max-hours <h>", "refuse a run estimated at more core-hours", nonNegative, 2)
    .option("--out <file>", "write the points as .npz, .mat, .csv or .json")
    .option("--plot <file>", "draw them as .svg");
  addChannelFileOptions(addCodebookFileOptions(addModelOptions(addHistoryOptions(command))));
  command.addOption(seedOption()).addOption(threadsOption()).action(run);
}
