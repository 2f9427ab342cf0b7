import { type Codebook, checkCodebook } from "../codebook/codebook.js";
import { checkObject, InputError } from "../input-error.js";
import { checkShape } from "../limits.js";
import { checkCode, decisionBytes, type KernelInstance } from "./abi.js";
import type { Q15Channels } from "./channels.js";
import {
  allocateDecisions,
  type Combined,
  checkedCombine,
  checkedCount,
  type Decisions,
  gainScale,
  type StageWords,
  type TraceableMobile,
} from "./mobile.js";
import { type LoadedCodebook, loadCodebook, quickestStorage, type Region, type Storage } from "./stored-codebook.js";

export interface MobileOptions {
  /** N, the number of receive antennas. */
  rx: number;
  /** By default "indexed" where an index is faster, else "stored", and "generated" past 256 MiB. */
  storage?: Storage;
}

/** Batches of any size pass through a window of this many bytes, so that memory does not grow with them. */
const WINDOW_BYTES = 16384;

/** A mobile that runs on the kernel. It takes over the instance's memory. */
export class WasmMobile implements TraceableMobile {
  readonly loaded: LoadedCodebook;
  readonly workspace: Region;
  private readonly rx: number;
  private readonly window: number;

  constructor(
    readonly kernel: KernelInstance,
    private readonly codebook: Codebook,
    options: MobileOptions,
  ) {
    checkCodebook(codebook);
    checkObject("a mobile's options", options, "{ rx: 2 }");
    const { rx, storage } = options;
    checkShape(codebook.tx, rx);
    this.rx = rx;
    kernel.reset();
    const bytes = checkCode(kernel.exports.qbc_workspace_bytes(codebook.tx, rx), "qbc_workspace_bytes");
    this.workspace = { address: kernel.allocate(bytes), bytes };
    this.window = kernel.allocate(WINDOW_BYTES);
    this.loaded = loadCodebook(kernel, codebook, storage ?? quickestStorage(codebook, rx));
  }

  /** Decides as many channels from `first` on as fit the window, and gives their decision records. */
  private decidePart({ rx, tx, values, noiseQ23 }: Q15Channels, first: number): Uint32Array {
    const { kernel, window } = this;
    const channelBytes = 4 * rx * tx;
    const part = values.subarray(
      2 * rx * tx * first,
      2 * rx * tx * (first + Math.floor(WINDOW_BYTES / (channelBytes + 4 + decisionBytes(rx)))),
    );
    const count = part.byteLength / channelBytes;
    const noises = window + part.byteLength;
    const records = noises + 4 * count;
    kernel.halves(window, part.length).set(part);
    if (noiseQ23) kernel.words(noises, count).set(noiseQ23.subarray(first, first + count));
    const code = kernel.exports.qbc_decide(
      this.loaded.descriptor,
      rx,
      window,
      noiseQ23 ? noises : 0,
      count,
      records,
      this.workspace.address,
    );
    checkCode(code, "qbc_decide");
    return kernel.words(records, (count * decisionBytes(rx)) / 4);
  }

  decide(channels: Q15Channels): Decisions {
    const { rx } = this;
    const count = checkedCount(channels, this.codebook);
    if (channels.rx !== rx)
      throw new InputError(`this mobile has ${rx} receive antennas, but the channels have ${channels.rx}`);
    const decisions = allocateDecisions(count, rx);
    const recordWords = decisionBytes(rx) / 4;
    for (let i = 0; i < count; ) {
      const records = this.decidePart(channels, i);
      for (let at = 0; at < records.length; at += recordWords, i++) {
        decisions.index[i] = records[at];
        decisions.status[i] = records[at + 1];
        decisions.error[i] = records[at + 2] / 2 ** 30;
        decisions.gain[i] = (records[at + 3] / 2 ** 42 + records[at + 4] / 2 ** 10) * gainScale(channels, i);
        for (let n = 0; n < rx; n++) {
          decisions.weights[2 * (rx * i + n)] = ((records[at + 5 + n] << 16) >> 16) / 2 ** 15;
          decisions.weights[2 * (rx * i + n) + 1] = (records[at + 5 + n] >> 16) / 2 ** 15;
        }
      }
    }
    return decisions;
  }

  trace(channel: Q15Channels): StageWords {
    const { kernel, rx, window } = this;
    const record = this.decidePart(channel, 0).slice();
    checkCode(kernel.exports.qbc_trace(this.workspace.address, window), "qbc_trace");
    let at = window;
    const next = (count: number): Uint32Array => {
      at += 4 * count;
      return kernel.words(at - 4 * count, count).slice();
    };
    return {
      shifts: next(rx),
      kept: next(1),
      basis: next(2 * rx * (channel.tx + rx)),
      factor: next(2 * rx * rx),
      metric: next(2),
      solution: next(2 * rx),
      index: record.subarray(0, 1),
      status: record.subarray(1, 2),
      error: record.subarray(2, 3),
      gain: record.subarray(3, 5),
      weights: record.subarray(5),
    };
  }

  combine(weights: ArrayLike<number>, samples: Int16Array, headroom?: number): Combined {
    const { kernel, window } = this;
    const { rx, count, weightsQ15, headroom: bits } = checkedCombine(weights, samples, headroom);
    const capacity = Math.floor((WINDOW_BYTES - 4 * rx) / (4 * rx + 4));
    const input = window + 4 * rx;
    const output = input + 4 * rx * capacity;
    kernel.halves(window, 2 * rx).set(weightsQ15);
    const combined: Combined = { samples: new Int16Array(2 * count), saturated: 0 };
    for (let first = 0; first < count; first += capacity) {
      const part = Math.min(capacity, count - first);
      kernel.halves(input, 2 * rx * part).set(samples.subarray(2 * rx * first, 2 * rx * (first + part)));
      combined.saturated += checkCode(kernel.exports.qbc_combine(window, rx, input, part, bits, output), "qbc_combine");
      combined.samples.set(kernel.halves(output, 2 * part), 2 * first);
    }
    return combined;
  }
}
