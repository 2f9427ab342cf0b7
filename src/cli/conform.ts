import type { Command } from "commander";
import { conform } from "../conformance/contract/conform.js";
import { PROMISED_CONDITION } from "../conformance/contract/float-comparison.js";
import { KernelError } from "../kernel/abi.js";
import { BUILDS, loadHarnessKernel } from "../mobile/kernel.js";
import { describeConformance } from "../report/conform-text.js";
import { grouped } from "../report/text.js";
import type { DecidingOptions } from "./inputs.js";
import { affordableTrials, openInputs, openModule, sourceOf } from "./inputs.js";
import { noteInputs, noteLimitedNoise, noteWarning } from "./notes.js";
import { addDecidingOptions, seedOption, subbandOption, wholeNumber } from "./options.js";
import { failUnless, print, withProgress } from "./output.js";

interface Options extends DecidingOptions {
  trials?: number;
  modelTrials?: number;
  seed: number;
  wasm?: string;
}

const FEW_CHANNELS = 10;

async function run(path: string | undefined, options: Options): Promise<void> {
  const inputs = await openInputs(path, options);
  const { scheme, tx, rx, snrDb, file, subband } = inputs;
  const { codebook } = scheme;
  const source = sourceOf(inputs, options.trials ?? file?.count ?? affordableTrials(inputs, 20000, 2e9), options.seed);
  const kernels = await Promise.all(BUILDS.map((build) => loadHarnessKernel({ build })));
  if (options.wasm !== undefined) kernels.unshift(await openModule(options.wasm));
  const builds = kernels.map(({ build }) => build);
  const setting = { tx, rx, codebook: codebook.name, method: options.method, ...scheme.options, subband, builds };
  try {
    const report = await withProgress("comparing", (onProgress) =>
      conform(source, { ...options, ...scheme.options, kernels, codebook, snrDb, onProgress }),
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
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError || error instanceof KernelError)) throw error;
    print(options, { ...setting, pass: false, failure: error.message }, () => [
      `a module failed: ${error.message}`,
      "FAIL",
    ]);
    failUnless(false);
  }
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
  addDecidingOptions(command).addOption(subbandOption()).addOption(seedOption()).action(run);
}
