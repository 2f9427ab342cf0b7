import { DESCRIPTOR_BYTES, decisionBytes } from "../../kernel/records.js";
import { channelCount, type Q15Channels, sliceChannels } from "../../mobile/channels.js";
import { type Build, loadHarnessKernel } from "../../mobile/kernel.js";
import type { Scheme, Storage } from "../../schemes/scheme.js";
import { type CodeSize, codeSize } from "./code-size.js";
import type { Operations } from "./counters.js";
import { workspaceHighWater } from "./memory.js";
import {
  estimatedCycles,
  OperationCounter,
  overAllStages,
  type ScreenShares,
  type StageOperations,
  totalOperations,
} from "./operations.js";
import { probeChannels } from "./probes.js";
import { type Timing, timeDecisions } from "./timing.js";

export interface Cost {
  operations: number;
  /** A cost table's rough guess for a Cortex-M4, kept for programs that read it. Null for the SIMD build. */
  estimatedCycles: number | null;
  stages: StageOperations;
}

/** `nsPerDecision` and `singleNs` are the SIMD build's. Sizes and counts are those of `build`. */
export interface HostProfile extends CodeSize, Timing {
  build: Build;
  storage: string;
  scalarTiming: Timing;
  workspaceBytes: number;
  /** In the decision of one channel. */
  workspaceHighWaterBytes: number;
  codebookBytes: number;
  indexBytes: number;
  /** All the linear memory in use: the above, a descriptor, and a channel or a subband with its noise and decisions. */
  ramBytes: number;
  typical: Cost;
  worst: Cost;
  combiningPerSample: Operations;
  screens: ScreenShares;
}

export interface HostProfileOptions {
  build: Build;
  scheme: Scheme;
  /** With it, the channels are whole subbands, and each figure is for one of those. */
  subband?: number;
  storage?: Storage;
  channels: Q15Channels;
  snrDb?: number;
  onProgress?(share: number): void;
}

export async function profileHost({
  build,
  scheme: { codebook, options: searchOptions },
  storage: wanted,
  subband,
  channels,
  snrDb,
  onProgress,
}: HostProfileOptions): Promise<HostProfile> {
  const { tx, rx } = channels;
  const options = { rx, storage: wanted, ...searchOptions };
  const simd = (await loadHarnessKernel({ build: "simd" })).mobile(codebook, options);
  const scalar = (await loadHarnessKernel({ build: "scalar" })).mobile(codebook, options);
  // As in the counts.
  simd.usesBatches = scalar.usesBatches = false;
  const counted = { simd, scalar }[build];
  const { storage, codewords, tree: index } = counted.loaded;
  const timings = { ...timeDecisions(simd, channels, subband), scalarTiming: timeDecisions(scalar, channels, subband) };
  const counter = new OperationCounter(build, codebook, options, subband);
  const probes = probeChannels(tx, rx, snrDb, subband);
  const { workspaceBytes, subbandBytes } = subband
    ? simd.subbandMemory()
    : { workspaceBytes: simd.workspace.bytes, subbandBytes: 0 };
  // The typical channels are counted twice, and a worst case takes about as long as ten of them.
  const work = (2 * channelCount(channels) + 10 * channelCount(probes)) / (subband ?? 1);
  let done = 0;
  const advance = (units: number) => (): void => {
    done += units;
    onProgress?.(done / work);
  };
  const costOf = (stages: StageOperations): Cost => ({
    operations: totalOperations(overAllStages(stages)),
    estimatedCycles: build === "scalar" ? estimatedCycles(overAllStages(stages)) : null,
    stages,
  });
  const size = codeSize(build);
  return {
    build,
    storage,
    ...timings,
    ...size,
    workspaceBytes,
    workspaceHighWaterBytes: counted.loaded.decide
      ? workspaceHighWater(counted, [probes, sliceChannels(channels, 0, 64)])
      : counted.workspace.bytes,
    codebookBytes: codewords.bytes,
    indexBytes: index.bytes,
    ramBytes:
      size.staticBytes +
      workspaceBytes +
      subbandBytes +
      codewords.bytes +
      index.bytes +
      DESCRIPTOR_BYTES +
      (subband ?? 1) * (4 * (rx * tx + 1) + decisionBytes(rx)),
    typical: costOf(counter.typical(channels, advance(1))),
    worst: costOf(counter.worst(probes, advance(10))),
    combiningPerSample: counter.combining(rx),
    screens: counter.screenShares(channels, advance(1)),
  };
}
