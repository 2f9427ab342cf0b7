import { type Command, Option } from "commander";
import { decisionResults } from "../../io/writers/decision-results.js";
import { resultWriter } from "../../io/writers/result-file.js";
import { jsonChunks } from "../../io/writers/text.js";
import { decideAll } from "../../mobile/batch.js";
import { gainLoss, SEVERE_LOSS_DB } from "../../mobile/gain-loss.js";
import { BUILDS, type Build, loadHarnessKernel } from "../../mobile/kernel.js";
import type { Storage } from "../../schemes/scheme.js";
import type { DecidingOptions } from "../inputs.js";
import { openInputs, sourceOf } from "../inputs.js";
import { noteInputs, noteLimitedNoise, noteStorage } from "../notes.js";
import { addDecidingOptions, storageOption, subbandOption } from "../options.js";
import { holdingInterrupts, note, printChunks, warn, withProgress } from "../output.js";
import { describeDecisions } from "../views/decisions-text.js";
import { percent } from "../views/text.js";

interface Options extends DecidingOptions {
  out?: string;
  build?: Build;
  storage?: Storage;
}

async function combine(path: string, options: Options): Promise<void> {
  const write = options.out === undefined ? undefined : resultWriter(options.out, [path, options.codebook]);
  const inputs = await openInputs(path, options);
  const { scheme, rx, snrDb, subband } = inputs;
  const { codebook } = scheme;
  const source = sourceOf(inputs, Number.POSITIVE_INFINITY, 0);
  const kernel = await loadHarnessKernel({ build: options.build });
  const mobile = kernel.mobile(codebook, {
    rx,
    ...scheme.options,
    storage: options.storage,
    searches: source.count / (subband ?? 1),
  });
  const decisions = await withProgress("deciding", (onProgress) =>
    decideAll(mobile, source, { snrDb, subband, onProgress }),
  );
  noteStorage(options, mobile.loaded.storage);
  noteLimitedNoise(decisions.limitedNoises, source.count);
  noteInputs();
  note(`${options.method} with ${codebook.name}, on the ${kernel.build} build`);
  const loss = snrDb === undefined ? gainLoss(source, decisions.gain) : undefined;
  if (loss) {
    warn(
      `on ${percent(loss.share, 0)} of the channels, plain QBC gets over ${SEVERE_LOSS_DB} dB less gain than the best antenna alone, and up to ${loss.mostDb.toFixed(0)} dB less, because their rows are nearly dependent or one is weak; use --method max-sinr with --snr-db`,
    );
  }

  const { batchShape } = inputs.file ?? {};
  const results = decisionResults(decisions, {
    ...inputs,
    codebook,
    ...scheme.options,
    batchShape,
    method: options.method,
    build: kernel.build,
  });
  await holdingInterrupts(() => write?.(results));
  if (write) note(`wrote ${options.out}`);
  if (options.json) await printChunks(jsonChunks(results));
  else if (!write) await printChunks([describeDecisions(decisions, results)]);
}

export function addCombine(program: Command): void {
  const command = program
    .command("combine")
    .description("decide each channel of a file: index or report, weights, error, gain and status")
    .argument("<file>", "channels: .npy, .npz, .mat or text")
    .option("--out <file>", "write the results as .npz, .mat, .csv or .json");
  addDecidingOptions(command)
    .addOption(new Option("--build <name>", "the kernel's build (default: simd where it runs)").choices(BUILDS))
    .addOption(subbandOption())
    .addOption(storageOption())
    .action(combine);
}
