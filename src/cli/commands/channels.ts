import type { Command } from "commander";
import { InputError } from "../../input-error.js";
import { arrayWriter } from "../../io/writers/result-file.js";
import { DEFAULT_TX, defaultRx } from "../../limits.js";
import { MAX_TIMES, type ModelOptions, modelChannels } from "../../simulation/channels/models.js";
import { noteIdleModelOptions, noteInputs, noteUnused } from "../notes.js";
import { addModelOptions, nonNegative, number, type ShapeOptions, seedOption, wholeNumber } from "../options.js";
import type { JsonOption } from "../output.js";
import { holdingInterrupts, print, withProgress } from "../output.js";
import { grouped } from "../views/text.js";

interface Options extends ShapeOptions, ModelOptions, JsonOption {
  count: number;
  times?: number;
  out: string;
  seed: number;
}

/** As complex128 that is the 1 GiB which the readers take. */
const MAX_ENTRIES = 2 ** 26 - 2 ** 10;

async function run(options: Options): Promise<void> {
  const {
    tx = DEFAULT_TX,
    rx = defaultRx(tx),
    count,
    times,
    subcarriers,
    channelModel = "rayleigh",
    seed,
    out,
  } = options;
  const write = arrayWriter(out, "channels");
  const source = modelChannels(tx, rx, count, options, seed);
  if (source.count * rx * tx > MAX_ENTRIES) throw new InputError("these channels would take over 1 GiB; lower --count");
  const values = new Float64Array(2 * rx * tx * source.count);
  const each = source.count / count;
  const partSize = each * Math.ceil(256 / each);
  await withProgress("drawing", (onProgress) => {
    for (let first = 0; first < source.count; first += partSize) {
      values.set(source.part(first, Math.min(first + partSize, source.count)).values, 2 * rx * tx * first);
      onProgress(first / source.count);
    }
  });
  const named = Object.entries({ _: count, t: times, f: subcarriers, rx, tx });
  const shape = named.flatMap(([, length]) => length ?? []);
  const axes = named.flatMap(([name, length]) => (length ? name : [])).join();
  const { speed = 0, carrier = 3.5, period = 5 } = options;
  await holdingInterrupts(() =>
    write({
      facts: { channelModel, seed, ...(times && { axes, speed, carrier, period }) },
      batchShape: shape.slice(0, -1),
      columns: [{ name: "H", values, width: tx, complex: true }],
    }),
  );
  noteIdleModelOptions(options, subcarriers !== undefined, speed > 0);
  if (!times) noteUnused(options, ["speed"], "on one time; give --times");
  noteInputs();
  print(options, { out, channelModel, seed, shape, axes }, () => [
    `wrote ${out}: ${grouped(count)} draws of ${channelModel}, shaped (${shape.join(", ")}) as ${axes}`,
  ]);
}

export function addChannels(program: Command): void {
  const command = program
    .command("channels")
    .description("write Rayleigh, TDL or CDL channels to a file")
    .option("--count <n>", "how many draws", wholeNumber(1), 1000)
    .option("--times <T>", "make each draw a series of so many estimates", wholeNumber(1, MAX_TIMES))
    .option("--speed <km/h>", "of the mobile (default: 0)", nonNegative)
    .requiredOption("--out <file>", "as .npy, .npz or .mat")
    .option("--tx <M>", "transmit antennas (default: 4)", number)
    .option("--rx <N>", "receive antennas (default: 2)", number);
  addModelOptions(command).addOption(seedOption()).action(run);
}
