import type { Command } from "commander";
import { partialPath, statOf, writeFile } from "../../io/files.js";
import { CHANNEL_FILE_OPTIONS, CODEBOOK_FILE_OPTIONS } from "../../io/options.js";
import { checkPlot, resultWriter } from "../../io/writers/result-file.js";
import type { AnyCodebook } from "../../schemes/codebooks.js";
import { checkAffordable } from "../../simulation/feasibility.js";
import { KERNEL_METHODS, type Method, rulesOf } from "../../simulation/methods/methods.js";
import { simulationOptions } from "../../simulation/options.js";
import {
  type Bits,
  modelSubcarriers,
  namedApart,
  recordOf,
  type SimulationRequest,
  seriesOf,
} from "../../simulation/request.js";
import { warningsOf } from "../../simulation/warnings.js";
import { commandLine, flagOf } from "../command-line.js";
import { type InputOptions, openChannels, openOneOfSchemes, orAnotherReading } from "../inputs.js";
import { noteInputs, noteUnusedFileOptions, noteWarning } from "../notes.js";
import { addOptions, isTyped, nonNegative } from "../options.js";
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

const MODEL_NAMES = [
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

    for (const method of options.method ?? ["qbc"])
      if (shape?.tx && shape.rx) rulesOf(method).checkShape?.(shape.tx, shape.rx);
    return opened;
  });
  const request = { ...options, channels, codebook: namedApart(codebook, specs) };
  const series = seriesOf(request);
  const scenarios = series.flatMap((each) => each.scenarios);
  checkAffordable(scenarios, options.maxHours);
  noteUnusedFileOptions(options, options.channels, specs);
  for (const warning of warningsOf(request, series, (name) => isTyped(options, name), flagOf)) noteWarning(warning);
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
    ["codebook", "channels", "pilots", ...MODEL_NAMES, "subband", "receiver", "width", "precision", "shifts"] as const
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

export function addSimulate(program: Command): void {
  const command = program
    .command("simulate")
    .description("the downlink's sum rate against SNR or speed, by Monte Carlo");
  addOptions(command, [...simulationOptions(), ...CHANNEL_FILE_OPTIONS, ...CODEBOOK_FILE_OPTIONS])
    .option("--max-hours <h>", "refuse a run estimated at more core-hours", nonNegative, 2)
    .option("--out <file>", "write the points as .npz, .mat, .csv or .json")
    .option("--plot <file>", "draw them as .svg")
    .action(run);
  command.options.find((option) => option.name() === "channels")?.conflicts([...MODEL_NAMES, "speed"]);
}
