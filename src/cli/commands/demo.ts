import type { Command } from "commander";
import { seededCodebook } from "../../codebook/seeded.js";
import { checkSnr } from "../../limits.js";
import { toDecibels } from "../../math/special.js";
import { loadKernel } from "../../mobile/kernel.js";
import { runSlot } from "../../simulation/link-demo.js";
import { number, seedOption } from "../options.js";
import type { JsonOption } from "../output.js";
import { print } from "../output.js";
import { textList, textTable, withError } from "../views/text.js";

interface Options extends JsonOption {
  snrDb: number;
  seed: number;
}

const SYSTEM = { tx: 4, rx: 2, users: 4, bits: 10 };
const SYMBOLS = 20000;
const TRIALS = 2000;

async function demo(options: Options): Promise<void> {
  const { snrDb, seed } = options;
  const { tx, rx, users, bits } = SYSTEM;
  checkSnr(snrDb);
  const kernel = await loadKernel();
  const mobiles = runSlot(kernel, { codebook: seededCodebook(tx, 2 ** bits), rx, snrDb, symbols: SYMBOLS, seed });
  const { simulate } = await import("../../simulation/runner.js");
  const link = { ...SYSTEM, method: "qbc", engine: "wasm", scheduler: "none" } as const;
  const scenario = { ...link, snrDb, seed, trials: TRIALS };
  const points = await simulate([scenario, { ...scenario, rx: 1 }], { threads: 0 });
  const [sumRate, singleAntennaSumRate] = points.flatMap((point) => point?.sumRate ?? []);

  const decibels = (sinr?: number): string => (sinr === undefined ? "-" : `${toDecibels(sinr).toFixed(2)} dB`);
  print(options, { ...SYSTEM, snrDb, build: kernel.build, mobiles, sumRate, singleAntennaSumRate }, () => [
    `${users} mobiles with ${rx} antennas each feed back ${bits} bits, decided in WebAssembly (${kernel.build} build).\n` +
      `The access point zero-forces with ${tx} antennas at ${snrDb} dB, and sends each ${SYMBOLS} 16-QAM symbols.`,
    textTable(
      ["mobile", "index", "float index", "error", "float error", "predicted SINR", "measured SINR"],
      mobiles.map((m, k) => [
        k,
        m.index,
        m.floatIndex,
        m.error.toFixed(6),
        m.floatError.toFixed(6),
        decibels(m.predictedSinr),
        decibels(m.measuredSinr),
      ]),
    ),
    ...mobiles.flatMap((m, k) =>
      m.predictedSinr === undefined ? `Mobile ${k} was left out: its codeword depends on the others'.` : [],
    ),
    `Mean sum rate over ${TRIALS} draws of the channels, in bit/s/Hz:\n${textList([
      [`  ${rx} antennas, QBC`, withError(sumRate)],
      ["  1 antenna", withError(singleAntennaSumRate)],
    ])}`,
  ]);
}

export function addDemo(program: Command): void {
  program
    .command("demo")
    .description("run one downlink end to end, with no input")
    .option("--snr-db <dB>", "total power over noise power", number, 20)
    .addOption(seedOption())
    .action(demo);
}
