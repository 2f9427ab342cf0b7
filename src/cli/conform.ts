import type { Command } from "commander";
import { type ConformReport, conform } from "../conformance/conform.js";
import { MEASURE_TOLERANCE, PROMISED_CONDITION } from "../conformance/float-comparison.js";
import { REFERENCE_SNR_DB } from "../conformance/rate-loss.js";
import { KernelError } from "../mobile/abi.js";
import { BUILDS, loadHarnessKernel } from "../mobile/kernel.js";
import { bar, grouped, percent, textList, textTable, withError } from "../report/text.js";
import {
  addChannelFileOptions,
  addCodebookOptions,
  affordableTrials,
  type InputOptions,
  noteDoubt,
  noteInputs,
  openInputs,
  openModule,
  sourceOf,
} from "./inputs.js";
import {
  addMethodOptions,
  addShapeOptions,
  type JsonOption,
  jsonOption,
  type MethodOptions,
  seedOption,
  subbandOption,
  wholeNumber,
} from "./options.js";
import { failUnless, print, withProgress } from "./output.js";

interface Options extends InputOptions, MethodOptions, JsonOption {
  trials?: number;
  modelTrials?: number;
  seed: number;
  wasm?: string;
}

const FEW_CHANNELS = 10;

function describe(report: ConformReport, snrDb = REFERENCE_SNR_DB): string[] {
  const { trials, weightHistogram, byCondition, unrounded, judged, staged } = report;
  const ifJudged = (text: string): string => (judged > 0 ? text : "not judged");
  const promised = byCondition[0].channels;
  const lastBin = weightHistogram.findLastIndex(({ channels }) => channels > 0);
  const range = (upTo: number | null): string => (upTo === null ? "beyond" : `up to ${upTo}`);
  return [
    textList([
      [
        "bit for bit",
        `${report.bitMismatches} mismatches: build against build on all, against the model on ${grouped(report.modelTrials)}`,
      ],
      ...(report.firstBitMismatch ? [["  the first", report.firstBitMismatch] as [string, string]] : []),
      [
        "index against float64",
        ifJudged(
          `${report.indexMismatches} mismatches and ${report.indexTies} ties in ${grouped(judged)} with condition number up to ${PROMISED_CONDITION}`,
        ),
      ],
      [
        "weights against float64",
        ifJudged(`within ${report.maxWeightLsb.toFixed(3)} LSB; ${report.weightMismatches} past the bound`),
      ],
      [
        "gain and error against float64",
        `within ${report.maxGainOff.toExponential(1)} and ${report.maxErrorOff.toExponential(1)}; ${MEASURE_TOLERANCE.toExponential(1)} is allowed`,
      ],
      ...(staged
        ? [
            [
              "  against float64's search",
              `${percent(staged.reportAgreement, 3)} of the reports agree; the mean error is ${staged.errorRatio.toFixed(4)} times float64's`,
            ] as [string, string],
          ]
        : []),
      ...(unrounded
        ? ([
            [
              "against unrounded inputs",
              `${percent(unrounded.indexAgreement, 3)} of ${grouped(trials)} ${staged ? "reports" : "indices"} agree`,
            ],
            [`  sum rate lost at ${snrDb} dB`, `${withError(unrounded.sumRateLoss)} bit/s/Hz`],
          ] as [string, string][])
        : []),
    ]),
    textTable(
      ["weight error, LSB", "channels", ""],
      weightHistogram
        .slice(0, lastBin + 1)
        .map(({ upToLsb, channels }) => [range(upToLsb), channels, bar(channels / promised)]),
    ),
    textTable(
      ["condition number", "channels", "index mismatches", "ties", "weight error, LSB"],
      byCondition
        .filter(({ channels }) => channels > 0)
        .map((band) => [
          range(band.upTo),
          band.channels,
          band.indexMismatches,
          band.indexTies,
          band.maxWeightLsb.toFixed(3),
        ]),
    ),
    report.pass ? (judged > 0 ? "PASS" : "PASS bit for bit; no index or weight was judged against float64") : "FAIL",
  ];
}

async function run(path: string | undefined, options: Options): Promise<void> {
  const inputs = await openInputs(path, options);
  const { codebook, tx, rx, snrDb, file, width, subband } = inputs;
  const source = sourceOf(inputs, options.trials ?? file?.count ?? affordableTrials(inputs, 20000, 2e9), options.seed);
  const kernels = await Promise.all(BUILDS.map((build) => loadHarnessKernel({ build })));
  if (options.wasm !== undefined) kernels.unshift(await openModule(options.wasm));
  const setting = {
    tx,
    rx,
    codebook: codebook.name,
    method: options.method,
    width,
    subband,
    builds: kernels.map(({ build }) => build),
  };
  try {
    const report = await withProgress("comparing", (onProgress) =>
      conform(source, { kernels, codebook, snrDb, width, subband, modelTrials: options.modelTrials, onProgress }),
    );
    const heading = `${grouped(source.count)} channels${report.subbands ? ` in ${grouped(report.subbands)} subbands` : ""}, ${rx} rx x ${tx} tx, ${options.method} with ${codebook.name}; builds: ${setting.builds.join(", ")}`;
    if (report.judged < Math.max(FEW_CHANNELS, source.count / 2)) {
      const mend =
        report.judged < source.count
          ? `the others have no signal, or a condition number over ${PROMISED_CONDITION}; give other channels${snrDb === undefined ? "" : " or a lower --snr-db"}`
          : "give more";
      noteDoubt(`only ${report.judged} of ${grouped(source.count)} channels were judged against float64: ${mend}`);
    }
    noteInputs();
    print(options, { ...setting, ...report }, () => [heading, ...describe(report, snrDb)]);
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
  for (const add of [addShapeOptions, addCodebookOptions, addMethodOptions, addChannelFileOptions]) add(command);
  command.addOption(subbandOption()).addOption(seedOption()).addOption(jsonOption()).action(run);
}
