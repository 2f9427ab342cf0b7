import type { Codebook } from "../codebook/codebook.js";
import { DESCRIPTOR_BYTES, decisionBytes } from "../mobile/abi.js";
import { channelCount, type Q15Channels, sliceChannels } from "../mobile/channels.js";
import { type Build, loadHarnessKernel } from "../mobile/kernel.js";
import type { Storage } from "../mobile/stored-codebook.js";
import { type CodeSize, codeSize } from "./code-size.js";
import type { Operations } from "./instrument.js";
import { workspaceHighWater } from "./memory.js";
import type { ScreenShares, StageOperations } from "./operations.js";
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
  storage: Storage;
  scalarTiming: Timing;
  workspaceBytes: number;
  workspaceHighWaterBytes: number;
  codebookBytes: number;
  indexBytes: number;
  /** All the linear memory in use: the above, a descriptor, one channel with its noise, and one decision. */
  ramBytes: number;
  typical: Cost;
  worst: Cost;
  combiningPerSample: Operations;
  screens: ScreenShares;
}

export interface HostProfileOptions {
  build: Build;
  codebook: Codebook;
  storage?: Storage;
  channels: Q15Channels;
  snrDb?: number;
  onProgress?(share: number): void;
}

export async function profileHost({
  build,
  codebook,
  storage: wanted,
  channels,
  snrDb,
  onProgress,
}: HostProfileOptions): Promise<HostProfile> {
  const { tx, rx } = channels;
  const simd = (await loadHarnessKernel({ build: "simd" })).mobile(codebook, { rx, storage: wanted });
  const scalar = (await loadHarnessKernel({ build: "scalar" })).mobile(codebook, { rx, storage: wanted });
  const counted = { simd, scalar }[build];
  const { storage, codewords, index } = counted.loaded;
  const timings = { ...timeDecisions(simd, channels), scalarTiming: timeDecisions(scalar, channels) };
  // Only now: while the engine compiles binaryen, it puts off optimising the kernel.
  const { estimatedCycles, OperationCounter, overAllStages, totalOperations } = await import("./operations.js");
  const counter = new OperationCounter(build, codebook, { rx, storage });
  const probes = probeChannels(tx, rx, snrDb);
  // The typical channels are counted twice, and a worst case takes about as long as ten of them.
  const work = 2 * channelCount(channels) + 10 * channelCount(probes);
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
    workspaceBytes: simd.workspace.bytes,
    workspaceHighWaterBytes: workspaceHighWater(counted, [probes, sliceChannels(channels, 0, 64)]),
    codebookBytes: codewords.bytes,
    indexBytes: index.bytes,
    ramBytes:
      size.staticBytes +
      simd.workspace.bytes +
      codewords.bytes +
      index.bytes +
      DESCRIPTOR_BYTES +
      4 * (rx * tx + 1) +
      decisionBytes(rx),
    typical: costOf(counter.typical(channels, advance(1))),
    worst: costOf(counter.worst(probes, advance(10))),
    combiningPerSample: counter.combining(rx),
    screens: counter.screenShares(channels, advance(1)),
  };
}
