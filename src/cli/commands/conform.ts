import type { Command } from "commander";
import { InputError } from "../../input-error.js";
import { KernelError } from "../../kernel/abi.js";
import { BUILDS, type HarnessKernel, loadHarnessKernel } from "../../mobile/kernel.js";
import { conform } from "../../verify/contract/conform.js";
import { PROMISED_CONDITION } from "../../verify/contract/float-comparison.js";
import { conformPrediction } from "../../verify/contract/prediction.js";
import type { DecidingOptions } from "../inputs.js";
import { affordableTrials, openInputs, openModule, sourceOf } from "../inputs.js";
import { noteInputs, noteLimitedNoise, noteUnused, noteWarning } from "../notes.js";
import { addDecidingOptions, seedOption, subbandOption, wholeNumber } from "../options.js";
import { failUnless, print, withProgress } from "../output.js";
import {
  addPredictingOptions,
  describePredictor,
  noteIdlePredicting,
  openPredicting,
  type PredictingOptions,
} from "../series.js";
import { describeConformance, describePredictionConformance } from "../views/conform-text.js";
import { grouped } from "../views/text.js";

interface Options extends DecidingOptions, PredictingOptions {
  trials?: number;
  modelTrials?: number;
  wasm?: string;
}

const FEW_CHANNELS = 10;

async function kernelsOf({ wasm }: Options): Promise<HarnessKernel[]> {
  const own = await Promise.all(BUILDS.map((build) => loadHarnessKernel({ build })));
  return wasm === undefined ? own : [await openModule(wasm), ...own];
}

/** A module that traps or refuses has failed the check. */
async function failingOnTraps(options: Options, setting: object, check: () => Promise<void>): Promise<void> {
  try {
    await check();
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError || error instanceof KernelError)) throw error;
    print(options, { ...setting, pass: false, failure: error.message }, () => [
      `a module failed: ${error.message}`,
      "FAIL",
    ]);
    failUnless(false);
  }
}

async function checkPredictor(path: string | undefined, options: Options): Promise<void> {
  const { source, setting } = await openPredicting(
    path,
    options,
    options.trials ?? Math.ceil(500 / (options.subcarriers ?? 1)),
  );
  if (path !== undefined) noteUnused(options, ["trials"], "with --predict on a file, which is checked whole");
  if ((source.times ?? 1) <= setting.order)
    throw new InputError(`series of ${source.times} are too short for order ${setting.order}; lower --predict`);
  const kernels = await kernelsOf(options);
  const facts = { tx: source.tx, rx: source.rx, ...setting, builds: kernels.map(({ build }) => build) };
  await failingOnTraps(options, facts, async () => {
    const report = await withProgress("comparing", (onProgress) =>
      conformPrediction(source, setting, { ...options, kernels, onProgress }),
    );
    noteInputs();
    print(options, { ...facts, ...report }, () => [
      `${source.rx} rx x ${source.tx} tx, ${describePredictor(setting)}; builds: ${facts.builds.join(", ")}`,
      ...describePredictionConformance(report),
    ]);
    failUnless(report.pass);
  });
}

async function run(path: string | undefined, options: Options): Promise<void> {
  if (options.predict) return checkPredictor(path, options);
  const inputs = await openInputs(path, options);
  noteIdlePredicting(options, inputs);
  const { scheme, tx, rx, snrDb, file, subband } = inputs;
  const { codebook } = scheme;
  const source = sourceOf(inputs, options.trials ?? file?.count ?? affordableTrials(inputs, 20000, 2e9), options.seed);
  const kernels = await kernelsOf(options);
  const builds = kernels.map(({ build }) => build);
  const setting = { tx, rx, codebook: codebook.name, method: options.method, ...scheme.options, subband, builds };
  await failingOnTraps(options, setting, async () => {
    const report = await withProgress("comparing", (onProgress) =>
      conform(source, { ...options, ...scheme.options, kernels, codebook, snrDb, subband, onProgress }),
    );
    const heading = `${grouped(source.count)} channels${report.subbands ? ` in ${grouped(report.subbands)} subbands` : ""}, ${rx} rx x ${tx} tx, ${options.method} with ${codebook.name}; builds: ${setting.builds.join(", ")}`;
    if (report.judged < Math.max(FEW_CHANNELS, source.count / 2)) {
      const fix =
        report.judged < source.count
          ? `the others have no signal, or a condition number over ${PROMISED_CONDITION}; give other channels${snrDb === undefined ? "" : " or a lower --snr-db"}`
          : "give more";
      noteWarning(`only ${report.judged} of ${grouped(source.count)} channels were judged against float64: ${fix}`);
    }
    noteLimitedNoise(report.limitedNoises, source.count);
    noteInputs();
    print(options, { ...setting, ...report }, () => [heading, ...describeConformance(report, snrDb)]);
    failUnless(report.pass);
  });
}

export function addConform(program: Command): void {
  const command = program
    .command("conform")
    .description("check the builds against the bit-true model and the float64 reference")
    .argument("[file]", "channels to check on (default: Rayleigh)")
    .option("--trials <n>", "channels (default: the whole file, or up to 20000)", wholeNumber(1))
    .option(
      "--model-trials <n>",
      "of those, how many the slow model decides (default: a few seconds' worth)",
      wholeNumber(1),
    )
    .option("--wasm <file>", "check this module, which has the QBC ABI, as well");
  addPredictingOptions(addDecidingOptions(command)).addOption(subbandOption()).addOption(seedOption()).action(run);
}
