import { type Command, InvalidArgumentError, Option } from "commander";
import {
  type BoardCost,
  estimatedSeconds,
  profileOnBoard,
  profileOtherBuild,
} from "../../deploy/board/board-profile.js";
import { profilePredictorOnBoard } from "../../deploy/board/predictor-profile.js";
import type { Core } from "../../deploy/board/qemu.js";
import { CORES, checkToolchain } from "../../deploy/board/qemu.js";
import { deploy } from "../../deploy/deployment.js";
import { profileHost } from "../../deploy/profile/host-profile.js";
import { profilePredictorOnHost } from "../../deploy/profile/predictor-profile.js";
import { probeChannels } from "../../deploy/profile/probes.js";
import { InputError } from "../../input-error.js";
import { channelCount, type Q15Channels, quantizeChannels } from "../../mobile/channels.js";
import { BUILDS, type Build, loadHarnessKernel } from "../../mobile/kernel.js";
import type { Storage } from "../../schemes/scheme.js";
import { fullHistories } from "../../simulation/channels/series.js";
import { commandLine } from "../command-line.js";
import type { DecidingOptions } from "../inputs.js";
import {
  affordableTrials,
  boardTrials,
  deploymentOptions,
  describeScheme,
  type Inputs,
  openInputs,
  sourceOf,
} from "../inputs.js";
import { noteInputs, noteStorage, noteUnused } from "../notes.js";
import {
  addDecidingOptions,
  nonNegative,
  positive,
  seedOption,
  storageOption,
  subbandOption,
  wholeNumber,
} from "../options.js";
import { failUnless, note, print, withProgress } from "../output.js";
import {
  addPredictingOptions,
  describePredictor,
  noteIdlePredicting,
  openPredicting,
  type PredictingOptions,
} from "../series.js";
import { describeBoardCost, describeBoardProfile } from "../views/board-text.js";
import { detailHostProfile, summariseHostProfile, summarisePredictorProfile } from "../views/profile-text.js";
import { duration, grouped } from "../views/text.js";

interface Options extends DecidingOptions, PredictingOptions {
  target: "host" | Core;
  build: Build;
  storage?: Storage;
  boundsChecks?: boolean;
  channels?: string;
  trials?: number;
  maxRam?: number;
  maxFlash?: number;
  maxOps?: number;
  maxCycles?: number;
  clock?: number;
  verbose?: boolean;
}

interface Measured {
  facts: { storage?: string; ramBytes: number };
  paragraphs: string[];
  /** What `--max-ram`, `--max-flash`, `--max-ops` and `--max-cycles` are held against. */
  ram: number;
  flash: number;
  ops: number;
  cycles: number;
  failures: string[];
}

async function onHost(
  { scheme, snrDb, subband }: Inputs,
  channels: Q15Channels,
  { build, storage, verbose }: Options,
): Promise<Measured> {
  const facts = await withProgress("counting", (onProgress) =>
    profileHost({ build, scheme, storage, subband, channels, snrDb, onProgress }),
  );

  return {
    facts,
    paragraphs: [summariseHostProfile(facts), ...(verbose ? detailHostProfile(facts) : [])],
    ram: facts.ramBytes,
    flash: facts.moduleBytes + facts.codebookBytes + facts.indexBytes,
    ops: facts.worst.operations,
    cycles: 0,
    failures: [],
  };
}

function atClock({ cyclesPerDecision, mostCycles }: BoardCost, clock?: number): object {
  return clock
    ? { clockMhz: clock, microsecondsPerDecision: cyclesPerDecision / clock, mostMicroseconds: mostCycles / clock }
    : {};
}

function gatedOnBoard(cost: BoardCost, codebookBytes = 0): Omit<Measured, "facts" | "paragraphs"> {
  return {
    ram: cost.ramBytes,
    flash: cost.flashBytes + codebookBytes,
    ops: cost.mostInstructions,
    cycles: cost.mostCycles,
    failures: cost.vectorsPass ? [] : ["the firmware fails its vectors"],
  };
}

async function onBoard(
  { scheme, tx, rx, snrDb, subband }: Inputs,
  channels: Q15Channels,
  options: Options,
): Promise<Measured> {
  const { storage, boundsChecks = false, clock } = options;
  const setting = {
    core: options.target as Core,
    boundsChecks,
    subband,
    probes: probeChannels(tx, rx, snrDb, subband),
  };
  const deployment = deploy(await loadHarnessKernel(), scheme.codebook, { rx, storage, ...scheme.options });
  const [trials, probes] = [channels, setting.probes].map((each) => channelCount(each) / (subband ?? 1));
  const seconds = estimatedSeconds(deployment, trials, probes, setting);
  if (seconds > 20) note(`emulating: about ${duration(seconds)} left`);
  const profile = await profileOnBoard(deployment, channels, setting);
  const facts = {
    storage: deployment.storage,
    ...profile,
    ...atClock(profile, clock),
    otherBuild: await profileOtherBuild(deployment, channels, setting),
  };
  return {
    facts,
    paragraphs: describeBoardProfile(facts, { ...options, ...setting }),
    ...gatedOnBoard(facts, facts.codebookBytes),
  };
}

/** A measurement, with what it is of. */
interface Subject extends Measured {
  heading: string;
  setting: object;
  /** The options of `qbc export` that give the same shape and codebook. */
  exported: Record<string, unknown>;
}

/** The emulated board holds so many words of histories. */
const MAX_HISTORY_WORDS = 2 ** 19;

async function profilePredictor(options: Options): Promise<Subject> {
  const { target, build, boundsChecks = false, trials: wanted = 100 } = options;
  const { source, setting } = await openPredicting(options.channels, options, wanted);
  const { tx, rx, subcarriers = 1, times = 1 } = source;
  if (times < setting.history) throw new InputError(`series of ${times} do not fill the history; lower --history`);
  const room = Math.floor(MAX_HISTORY_WORDS / (subcarriers * (setting.history + 1) * (2 + rx * tx)));
  if (room === 0) throw new InputError("this carrier's history takes over 2 MiB; use fewer subcarriers");
  const histories = fullHistories(source, setting.history, Math.min(wanted, room), options);
  const subject = {
    heading: `${rx} rx x ${tx} tx, ${describePredictor(setting)}, on ${grouped(histories.length)} ${subcarriers > 1 ? `carriers of ${subcarriers}` : "flat channels"}; RAM counts the history`,
    setting: { tx, rx, predict: setting.order, ...setting, subcarriers, trials: histories.length },
    exported: { tx, rx },
  };
  if (target === "host") {
    const facts = await profilePredictorOnHost(build, histories, setting);
    const gated = { ram: facts.ramBytes, flash: facts.moduleBytes, ops: facts.mostOperations, cycles: 0, failures: [] };
    return { ...subject, ...gated, facts, paragraphs: [summarisePredictorProfile(facts)] };
  }
  const cost = await profilePredictorOnBoard(await loadHarnessKernel(), histories, setting, {
    core: target,
    boundsChecks,
  });
  const paragraphs = describeBoardCost(cost, { ...options, core: target });
  return { ...subject, ...gatedOnBoard(cost), facts: { ...cost, ...atClock(cost, options.clock) }, paragraphs };
}

async function profileDecision(options: Options): Promise<Subject> {
  const { target } = options;
  const inputs = await openInputs(options.channels, options);
  noteIdlePredicting(options, inputs);
  const { scheme, tx, rx, snrDb, subband } = inputs;
  const { codebook } = scheme;
  const trials = target === "host" ? affordableTrials(inputs, 2000, 2e8) : boardTrials(inputs);
  const isCarrier = scheme.grid.unit === "carrier";
  const each = (isCarrier && inputs.file?.subcarriers) || (subband ?? 1) * scheme.grid.subbandsPerReport;
  const source = sourceOf(
    inputs,
    each * (options.trials ?? Math.max(isCarrier ? 8 : 1, Math.ceil(trials / each))),
    options.seed,
  );
  const units = Math.floor(source.count / each);
  if (units === 0) throw new InputError(`${source.count} channels do not fill a subband of ${each}; lower --subband`);
  const channels = quantizeChannels(source.part(0, units * each), { snrDb });
  const measured = await (target === "host" ? onHost : onBoard)(
    { ...inputs, subband: subband && each },
    channels,
    options,
  );
  const whole = isCarrier
    ? `carriers of ${scheme.grid.subbandsPerReport} subbands; a decision is ${target === "host" ? "a whole carrier with its weights" : "one report, from the subbands' forms"}`
    : `subbands of ${subband}; a decision is a whole subband with its weights`;
  noteStorage(options, measured.facts.storage);
  return {
    ...measured,
    heading: `${rx} rx x ${tx} tx, ${options.method} with ${describeScheme(scheme)}, on ${grouped(units)} ${subband ? whole : "channels"}`,
    setting: { tx, rx, codebook: codebook.name, method: options.method, ...scheme.options, subband, trials: units },
    exported: deploymentOptions(scheme, rx, options),
  };
}

async function run(options: Options): Promise<void> {
  const { target, build } = options;
  if (target !== "host" && build === "simd")
    throw new InputError(`a ${CORES[target].name} runs the scalar build; drop --build`);
  if (target === "host" && options.maxCycles !== undefined)
    throw new InputError("--max-cycles needs a core to count on; give --target cortex-m4 or cortex-m0plus");
  if (target === "host") noteUnused(options, ["boundsChecks", "clock"], "on the host; add --target cortex-m4");
  else checkToolchain();
  const measured = await (options.predict ? profilePredictor : profileDecision)(options);
  noteInputs();

  const gates = [
    ["--max-ram", measured.ram, options.maxRam],
    ["--max-flash", measured.flash, options.maxFlash],
    ["--max-ops", measured.ops, options.maxOps],
    ["--max-cycles", measured.cycles, options.maxCycles],
  ] as const;
  const exceeded = gates.flatMap(([name, value, limit]) =>
    limit !== undefined && value > limit ? `${grouped(value)} is over ${name} ${limit}` : [],
  );
  const failures = [...measured.failures, ...exceeded];
  const pass = failures.length === 0;
  const verdict = pass ? gates.some(([, , limit]) => limit !== undefined) && "PASS" : `FAIL: ${failures.join("; ")}`;
  const built = target === "host" ? { format: "wasm" } : { boundsChecks: options.boundsChecks ? undefined : false };
  const exportCommand = commandLine("qbc export firmware", { ...measured.exported, ...built });
  print(options, { target, ...measured.setting, pass, failures, ...measured.facts, exportCommand }, () => [
    measured.heading,
    ...measured.paragraphs,
    ...(options.maxCycles === undefined
      ? []
      : ["--max-cycles is held against the nominal cycles of the slowest trial."]),
    ...(verdict ? [verdict] : []),
    `To export the build that was measured:\n${exportCommand}`,
  ]);
  failUnless(pass);
}

/** "4096", "4K" or "4KiB". */
function bytes(text: string): number {
  const [, count, unit] = /^(\d+(?:\.\d+)?) ?(?:([km])(?:ib)?)?$/i.exec(text) ?? [];
  if (!count) throw new InvalidArgumentError("Give bytes, such as 4096 or 4KiB.");
  return Number(count) * 1024 ** (unit ? " km".indexOf(unit.toLowerCase()) : 0);
}

export function addProfile(program: Command): void {
  const command = program
    .command("profile")
    .description("code, memory, cycles and time for a shape and a codebook")
    .addOption(
      new Option("--target <name>", "this machine, or a core under QEMU")
        .choices(["host", ...Object.keys(CORES)])
        .default("host"),
    )
    .addOption(
      new Option("--build <name>", "the build whose sizes and operations are counted")
        .choices(BUILDS)
        .default("scalar"),
    )
    .option("--bounds-checks", "on a core, check each load and store")
    .option("--no-bounds-checks", "do not (the default here)")
    .option("--channels <file>", "the typical channels (default: Rayleigh)")
    .option("--trials <n>", "how many of them, or of their subbands", wholeNumber(1, 20000))
    .addOption(subbandOption())
    .option("--verbose", "add the figures by function, and on the host by stage and by kind of operation")
    .option("--clock <MHz>", "on a core, add the microseconds at this clock", positive)
    .option("--max-cycles <n>", "on a core, fail if any trial takes more nominal cycles", nonNegative)
    .option("--max-ram <bytes>", "fail above this; on the host it includes the codebook", bytes)
    .option("--max-flash <bytes>", "fail if the code and the codebook together are larger", bytes)
    .option(
      "--max-ops <n>",
      "fail if the worst case takes more operations, or on a core any trial more instructions",
      nonNegative,
    );
  addPredictingOptions(addDecidingOptions(command)).addOption(storageOption()).addOption(seedOption()).action(run);
}
