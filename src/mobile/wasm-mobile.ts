import type { Codebook } from "../codebook/codebook.js";
import { type AnyCodebook, type Choice, isStaged } from "../codebook/feedback.js";
import { checkShape } from "../limits.js";
import { decisionBytes, type KernelInstance } from "./abi.js";
import type { Q15Channels } from "./channels.js";
import { type Combined, checkedCombine, checkedGrid, type GridOptions } from "./data-path.js";
import {
  type AnyDecisions,
  type DecisionsOf,
  feedbackOf,
  type Receptions,
  type SubbandDecisions,
} from "./decisions.js";
import {
  checkedWidth,
  gainScale,
  type MobileSteps,
  mobileOf,
  type OfdmMobile,
  type SearchOptions,
  type StageWords,
  type TraceableMobile,
} from "./mobile.js";
import { type LoadedCodebook, type LoadOptions, loadCodebook, type Region } from "./stored-codebook.js";
import type { SubbandOptions } from "./subbands.js";

export interface MobileOptions extends SearchOptions, LoadOptions {
  /** N, the number of receive antennas. */
  rx: number;
}

/** Batches of any size pass through a window of this many bytes, so that memory does not grow with them. */
const WINDOW_BYTES = 16384;

/** The part of a batch that is in the window, and where its noises, decisions and reports go. */
interface Part {
  first: number;
  count: number;
  noises: number;
  records: number;
  reports: number;
}

/** A mobile that runs on the kernel. It takes over the instance's memory. */
export class WasmMobile<C extends AnyCodebook = Codebook> implements TraceableMobile<C> {
  readonly loaded: LoadedCodebook;
  readonly workspace: Region;
  readonly width: number;
  private readonly rx: number;
  private readonly reportBytes: number;
  private readonly window: number;
  private readonly checked: OfdmMobile<C>;
  /** Memory for the calls that not every mobile makes. */
  private spare: Region = { address: 0, bytes: 0 };

  constructor(
    readonly kernel: KernelInstance,
    private readonly codebook: C,
    options: MobileOptions,
  ) {
    this.width = checkedWidth(codebook, options);
    const { rx } = options;
    checkShape(codebook.tx, rx);
    this.rx = rx;
    this.reportBytes = isStaged(codebook) ? codebook.reportBytes : 0;
    kernel.reset();
    this.window = kernel.allocate(WINDOW_BYTES);
    this.loaded = loadCodebook(kernel, codebook, rx, options);
    const bytes = isStaged(codebook)
      ? kernel.call("qbc_staged_workspace_bytes", this.loaded.descriptor, rx, this.width)
      : kernel.call("qbc_workspace_bytes", codebook.tx, rx);
    this.workspace = { address: kernel.allocate(bytes), bytes };
    const steps: MobileSteps = {
      decide: (channels, out) => this.decideInto(channels, out),
      searchSubband: (channels) => this.searchSubband(channels),
      receive: (channels, codeword, out, first) => this.receive(channels, codeword, out, first),
    };
    this.checked = mobileOf(codebook, steps, rx);
  }

  decide(channels: Q15Channels): DecisionsOf<C> {
    return this.checked.decide(channels);
  }

  decideSubbands(channels: Q15Channels, options: SubbandOptions): SubbandDecisions<C> {
    return this.checked.decideSubbands(channels, options);
  }

  weightsFor(channels: Q15Channels, codewordQ15: Int16Array): Receptions {
    return this.checked.weightsFor(channels, codewordQ15);
  }

  mmseWeights(precoded: Q15Channels, stream: number): Receptions {
    return this.checked.mmseWeights(precoded, stream);
  }

  private spareOf(bytes: number): number {
    if (bytes > this.spare.bytes) this.spare = { address: this.kernel.allocate(2 * bytes), bytes: 2 * bytes };
    return this.spare.address;
  }

  /** Copies as many channels into the window as fit, uses them, and goes on with the next. */
  private inParts({ rx, tx, values, noiseQ23 }: Q15Channels, use: (part: Part) => void): void {
    const { kernel, window } = this;
    const length = 2 * rx * tx;
    const most = Math.floor(WINDOW_BYTES / (2 * length + 4 + decisionBytes(rx) + this.reportBytes));
    for (let first = 0; first * length < values.length; first += most) {
      const part = values.subarray(length * first, length * (first + most));
      const count = part.length / length;
      const noises = window + part.byteLength;
      const records = noises + 4 * count;
      kernel.halves(window, part.length).set(part);
      if (noiseQ23) kernel.words(noises, count).set(noiseQ23.subarray(first, first + count));
      use({ first, count, noises: noiseQ23 ? noises : 0, records, reports: records + count * decisionBytes(rx) });
    }
  }

  /** Converts a part's decision records. Channel 0 of `channels` is number `offset` of `out`. */
  private readRecords(channels: Q15Channels, part: Part, out: Receptions, offset: number, index?: Uint32Array): void {
    const { rx } = this;
    const { status, error, gain, weights } = out;
    const records = this.kernel.words(part.records, (5 + rx) * part.count);
    for (let at = 0, i = offset + part.first; at < records.length; at += 5 + rx, i++) {
      if (index) index[i] = records[at];
      status[i] = records[at + 1];
      error[i] = records[at + 2] / 2 ** 30;
      gain[i] = (records[at + 3] / 2 ** 42 + records[at + 4] / 2 ** 10) * gainScale(channels, i - offset);
      for (let n = 0; n < rx; n++) {
        weights[2 * (rx * i + n)] = ((records[at + 5 + n] << 16) >> 16) / 2 ** 15;
        weights[2 * (rx * i + n) + 1] = (records[at + 5 + n] >> 16) / 2 ** 15;
      }
    }
  }

  private decidePart({ count, noises, records, reports }: Part): void {
    const { kernel, rx, window, width } = this;
    const [descriptor, workspace] = [this.loaded.descriptor, this.workspace.address];
    if (this.reportBytes > 0)
      kernel.call("qbc_staged_decide", descriptor, width, rx, window, noises, count, reports, records, workspace);
    else kernel.call("qbc_decide", descriptor, rx, window, noises, count, records, workspace);
  }

  private decideInto(channels: Q15Channels, out: AnyDecisions): void {
    this.inParts(channels, (part) => {
      this.decidePart(part);
      this.readRecords(channels, part, out, 0, "index" in out ? out.index : undefined);
      feedbackOf(out).set(
        this.kernel.bytes(part.reports, part.count * this.reportBytes),
        part.first * this.reportBytes,
      );
    });
  }

  /** The bytes of a subband, and of a workspace for every call on it. */
  subbandMemory(): { subbandBytes: number; workspaceBytes: number } {
    const { tx } = this.codebook;
    const workspaceBytes =
      this.reportBytes > 0 ? this.workspace.bytes : this.kernel.call("qbc_subband_workspace_bytes", tx, this.rx);
    return { subbandBytes: this.kernel.call("qbc_subband_bytes", tx), workspaceBytes };
  }

  private searchSubband(channels: Q15Channels): ReturnType<MobileSteps["searchSubband"]> {
    const { kernel, window, rx, reportBytes, codebook, loaded } = this;
    const { subbandBytes, workspaceBytes } = this.subbandMemory();
    const workspace = this.spareOf(workspaceBytes + subbandBytes);
    const subband = workspace + workspaceBytes;
    kernel.call("qbc_subband_begin", subband, codebook.tx);
    this.inParts(channels, ({ noises, count }) =>
      kernel.call("qbc_subband_add", subband, rx, window, noises, count, workspace),
    );
    const report = window + 12 + 4 * codebook.tx;
    if (reportBytes > 0)
      kernel.call("qbc_subband_search_staged", subband, loaded.descriptor, this.width, report, window, workspace);
    else kernel.call("qbc_subband_search", subband, loaded.descriptor, window, workspace);
    const [index, , errorQ30] = kernel.words(window, 3);
    const choice = reportBytes > 0 ? kernel.bytes(report, reportBytes).slice() : index;
    return { choice, error: errorQ30 / 2 ** 30, codewordQ15: kernel.halves(window + 12, 2 * codebook.tx).slice() };
  }

  private receive(channels: Q15Channels, codewordQ15: Int16Array, out: Receptions, first: number): void {
    const { kernel, window, rx } = this;
    const codeword = this.spareOf(
      codewordQ15.byteLength + kernel.call("qbc_workspace_bytes", Math.max(channels.tx, 2), rx),
    );
    kernel.halves(codeword, codewordQ15.length).set(codewordQ15);
    this.inParts(channels, (part) => {
      const workspace = codeword + codewordQ15.byteLength;
      kernel.call("qbc_weights", codeword, channels.tx, rx, window, part.noises, part.count, part.records, workspace);
      this.readRecords(channels, part, out, first);
    });
  }

  lookUp(choice: Choice): Int16Array {
    const { kernel, window, codebook, loaded } = this;
    if (typeof choice === "number") {
      kernel.call("qbc_codeword", loaded.descriptor, choice, window);
    } else {
      const report = window + 4 * codebook.tx;
      kernel.bytes(report, choice.length).set(choice);
      kernel.call("qbc_staged_decode", loaded.descriptor, report, choice.length, window, this.workspace.address);
    }
    return kernel.halves(window, 2 * codebook.tx).slice();
  }

  trace(channel: Q15Channels): StageWords {
    const { kernel, rx, window } = this;
    let record = new Uint32Array(0);
    this.inParts(channel, (part) => {
      this.decidePart(part);
      record = kernel.words(part.records, 5 + rx).slice();
    });
    const words = kernel.words(window, kernel.call("qbc_trace", this.workspace.address, window) / 4).slice();
    let at = 0;
    const next = (count: number): Uint32Array => {
      at += count;
      return words.subarray(at - count, at);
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
    const { rx, subcarriers: count, weightsQ15, headroom: bits } = checkedCombine(weights, samples, headroom);
    const capacity = Math.floor((WINDOW_BYTES - 4 * rx) / (4 * rx + 4)) & ~3;
    const input = window + 4 * rx;
    const output = input + 4 * rx * capacity;
    kernel.halves(window, 2 * rx).set(weightsQ15);
    const combined: Combined = { samples: new Int16Array(2 * count), saturated: 0 };
    for (let first = 0; first < count; first += capacity) {
      const part = Math.min(capacity, count - first);
      kernel.halves(input, 2 * rx * part).set(samples.subarray(2 * rx * first, 2 * rx * (first + part)));
      combined.saturated += kernel.call("qbc_combine", window, rx, input, part, bits, output);
      combined.samples.set(kernel.halves(output, 2 * part), 2 * first);
    }
    return combined;
  }

  combineGrid(weights: ArrayLike<number>, samples: Int16Array, options: GridOptions): Combined {
    const { kernel } = this;
    const { rx, symbols, subcarriers, blockSize, weightsQ15, headroom } = checkedGrid(weights, samples, options);
    const input = this.spareOf(samples.byteLength + samples.byteLength / rx + weightsQ15.byteLength);
    const output = input + samples.byteLength;
    const weightsAt = output + samples.byteLength / rx;
    kernel.halves(input, samples.length).set(samples);
    kernel.halves(weightsAt, weightsQ15.length).set(weightsQ15);
    const saturated = kernel.call(
      "qbc_combine_grid",
      weightsAt,
      rx,
      input,
      symbols,
      subcarriers,
      blockSize,
      headroom,
      output,
    );
    return { samples: kernel.halves(output, samples.length / rx).slice(), saturated };
  }
}
