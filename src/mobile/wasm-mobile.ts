import type { Codebook } from "../codebook/codebook.js";
import { checkObject } from "../input-error.js";
import { type KernelInstance, NOWHERE, type Region } from "../kernel/abi.js";
import { DECISION, decisionBytes } from "../kernel/records.js";
import { checkShape } from "../limits.js";
import type { AnyCodebook, SearchOptions } from "../schemes/codebooks.js";
import type { Report } from "../schemes/report.js";
import type { FlatCall, KernelSearch, LoadOptions, Scheme } from "../schemes/scheme.js";
import { schemeOf } from "../schemes/schemes.js";
import { channelCount, type Q15Channels } from "./channels.js";
import { type Combined, checkedCombine, checkedGrid, type GridOptions } from "./data-path.js";
import type { AnyDecisions, DecisionsOf, Receptions, SubbandDecisions } from "./decisions.js";
import {
  type Found,
  gainScale,
  type MobileSteps,
  mobileOf,
  type OfdmMobile,
  type StageWords,
  type TraceableMobile,
} from "./mobile.js";
import type { SubbandOptions } from "./subbands.js";

export interface MobileOptions extends SearchOptions, Omit<LoadOptions, "searches"> {}

/** Batches of any size pass through a window of this many bytes, so that memory does not grow with them. */
const WINDOW_BYTES = 16384;

/** The part of a batch that is in the window. */
interface Part extends FlatCall {
  first: number;
}

/** A mobile that runs on the kernel. It takes over the instance's memory. */
export class WasmMobile<C extends AnyCodebook = Codebook> implements TraceableMobile<C> {
  readonly scheme: Scheme;
  readonly loaded: KernelSearch;
  readonly workspace: Region;
  readonly rx: number;
  private readonly window: number;
  private readonly checked: OfdmMobile<C>;
  /** Memory for the calls that not every mobile makes. */
  private spare = NOWHERE;
  /** Whether subbands and weights go through the calls for a batch, which not every module has. */
  usesBatches: boolean;
  /** The batch that the last search left for each of its subbands. */
  private readonly batches = new Map<Q15Channels, number>();

  constructor(
    readonly kernel: KernelInstance,
    codebook: C,
    options: SearchOptions & LoadOptions,
  ) {
    checkObject("a mobile's options", options, "{ rx: 2 }");
    this.scheme = schemeOf(codebook, options);
    checkShape(codebook.tx, options.rx);
    this.rx = options.rx;
    this.usesBatches = "qbc_batch_load" in kernel.exports;
    kernel.reset();
    this.window = kernel.allocate(WINDOW_BYTES);
    this.loaded = this.scheme.engines.kernel(kernel, options);
    const bytes = this.loaded.workspaceBytes;
    this.workspace = { address: kernel.allocate(bytes), bytes };
    const steps: MobileSteps = {
      decide: this.loaded.decide && ((channels, out) => this.decideInto(channels, out)),
      search: (subbands) => this.search(subbands),
      receive: (channels, codeword, out, first) => this.receive(channels, codeword, out, first),
    };
    this.checked = mobileOf(this.scheme, steps, this.rx);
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

  private mostInWindow(tx: number): number {
    return Math.floor(WINDOW_BYTES / (4 * this.rx * tx + 4 + decisionBytes(this.rx) + this.scheme.format.reportBytes));
  }

  /** Copies as many channels into the window as fit, uses them, and goes on with the next. */
  private inParts({ rx, tx, values, noiseQ23 }: Q15Channels, use: (part: Part) => void): void {
    const { kernel, window } = this;
    const length = 2 * rx * tx;
    const most = this.mostInWindow(tx);
    for (let first = 0; first * length < values.length; first += most) {
      const part = values.subarray(length * first, length * (first + most));
      const count = part.length / length;
      const noises = window + part.byteLength;
      const records = noises + 4 * count;
      kernel.halves(window, part.length).set(part);
      if (noiseQ23) kernel.words(noises, count).set(noiseQ23.subarray(first, first + count));
      const reports = records + count * decisionBytes(rx);
      const workspace = this.workspace.address;
      use({ first, count, channels: window, noises: noiseQ23 ? noises : 0, records, reports, workspace });
    }
  }

  /** Converts a part's decision records. Channel 0 of `channels` is number `offset` of `out`. */
  private readRecords(
    channels: Q15Channels,
    part: Pick<Part, "first" | "count" | "records">,
    out: Receptions,
    offset: number,
    index?: Uint32Array,
  ): void {
    const { rx } = this;
    const { status, error, gain, weights } = out;
    const pitch = decisionBytes(rx) / 4;
    const records = this.kernel.words(part.records, pitch * part.count);
    for (let at = 0, i = offset + part.first; at < records.length; at += pitch, i++) {
      if (index) index[i] = records[at + DECISION.index];
      status[i] = records[at + DECISION.status];
      error[i] = records[at + DECISION.errorQ30] / 2 ** 30;
      const unscaled = records[at + DECISION.gainQ42Low] / 2 ** 42 + records[at + DECISION.gainQ42High] / 2 ** 10;
      gain[i] = unscaled * gainScale(channels, i - offset);
      for (let n = 0; n < rx; n++) {
        const sample = records[at + DECISION.weights + n];
        weights[2 * (rx * i + n)] = ((sample << 16) >> 16) / 2 ** 15;
        weights[2 * (rx * i + n) + 1] = (sample >> 16) / 2 ** 15;
      }
    }
  }

  private decideInto(channels: Q15Channels, out: AnyDecisions): void {
    const {
      format: { reportBytes },
    } = this.scheme;
    this.inParts(channels, (part) => {
      this.loaded.decide?.(part);
      this.readRecords(channels, part, out, 0, "index" in out ? out.index : undefined);
      if ("report" in out)
        out.report.set(this.kernel.bytes(part.reports, part.count * reportBytes), part.first * reportBytes);
    });
  }

  /** The bytes of one subband, and of a workspace for every call on it. */
  subbandMemory(): { subbandBytes: number; workspaceBytes: number } {
    const subbandBytes = this.kernel.call("qbc_subband_bytes", this.scheme.codebook.tx);
    return { subbandBytes, workspaceBytes: this.loaded.subbandWorkspaceBytes() };
  }

  private search(subbands: Q15Channels[]): Found {
    const { kernel, window, rx } = this;
    const { tx } = this.scheme.codebook;
    const { subbandBytes, workspaceBytes } = this.subbandMemory();
    // A subband that fits the window is loaded in one part, and its batch is kept for the weights.
    const longest = Math.max(...subbands.map(channelCount));
    const keeps = this.usesBatches && longest <= this.mostInWindow(tx);
    const batchBytes = keeps ? kernel.call("qbc_batch_bytes", tx, rx, longest) : 0;
    const workspace = this.spareOf(workspaceBytes + subbands.length * (subbandBytes + batchBytes));
    for (const [s, channels] of subbands.entries()) {
      const subband = workspace + workspaceBytes + s * subbandBytes;
      const batch = workspace + workspaceBytes + subbands.length * subbandBytes + s * batchBytes;
      kernel.call("qbc_subband_begin", subband, tx);
      this.inParts(channels, ({ noises, count }) =>
        keeps
          ? kernel.call("qbc_batch_load", batch, tx, rx, window, noises, count, subband)
          : kernel.call("qbc_subband_add", subband, rx, window, noises, count, workspace),
      );
      if (keeps) this.batches.set(channels, batch);
    }
    const { report, choices } = this.loaded.search(workspace + workspaceBytes, window, workspace);
    return {
      report,
      errors: choices.map(({ errorQ30 }) => errorQ30 / 2 ** 30),
      codewordsQ15: choices.map(({ codewordQ15 }) => codewordQ15),
    };
  }

  private receive(channels: Q15Channels, codewordQ15: Int16Array, out: Receptions, first: number): void {
    const { kernel, window, rx } = this;
    const { tx } = channels;
    const kept = this.batches.get(channels);
    if (kept) {
      this.batches.delete(channels);
      const records = window + codewordQ15.byteLength;
      kernel.halves(window, codewordQ15.length).set(codewordQ15);
      kernel.call("qbc_batch_weights", kept, window, records);
      this.readRecords(channels, { first: 0, count: channelCount(channels), records }, out, first);
      return;
    }
    const bytes = this.usesBatches
      ? kernel.call("qbc_batch_bytes", tx, rx, this.mostInWindow(tx))
      : kernel.call("qbc_workspace_bytes", Math.max(tx, 2), rx);
    const codeword = this.spareOf(codewordQ15.byteLength + bytes);
    const workspace = codeword + codewordQ15.byteLength;
    kernel.halves(codeword, codewordQ15.length).set(codewordQ15);
    this.inParts(channels, (part) => {
      if (this.usesBatches) {
        kernel.call("qbc_batch_load", workspace, tx, rx, window, part.noises, part.count, 0);
        kernel.call("qbc_batch_weights", workspace, codeword, part.records);
      } else kernel.call("qbc_weights", codeword, tx, rx, window, part.noises, part.count, part.records, workspace);
      this.readRecords(channels, part, out, first);
    });
  }

  lookUp(report: Report): Int16Array {
    const samples = this.scheme.grid.subbandsPerReport * this.scheme.codebook.tx;
    this.loaded.decode(report, this.window, this.window + 4 * samples, this.workspace.address);
    return this.kernel.halves(this.window, 2 * samples).slice();
  }

  trace(channel: Q15Channels): StageWords {
    const { kernel, rx, window } = this;
    let record = new Uint32Array(0);
    this.inParts(channel, (part) => {
      this.loaded.decide?.(part);
      record = kernel.words(part.records, decisionBytes(rx) / 4).slice();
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
      index: record.subarray(DECISION.index, DECISION.status),
      status: record.subarray(DECISION.status, DECISION.errorQ30),
      error: record.subarray(DECISION.errorQ30, DECISION.gainQ42Low),
      gain: record.subarray(DECISION.gainQ42Low, DECISION.weights),
      weights: record.subarray(DECISION.weights),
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
    const layout = [symbols, subcarriers, blockSize];
    const saturated = kernel.call("qbc_combine_grid", weightsAt, rx, input, ...layout, headroom, output);
    return { samples: kernel.halves(output, samples.length / rx).slice(), saturated };
  }
}
