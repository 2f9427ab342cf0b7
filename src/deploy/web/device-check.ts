// Whether one build is right and quick on the device that runs the page.

import { messageOf } from "../../input-error.js";
import { Random } from "../../math/random.js";
import { quantizeChannels, rayleighChannels } from "../../mobile/channels.js";
import { safeHeadroom } from "../../mobile/data-path.js";
import { type Build, type HarnessKernel, loadHarnessKernel } from "../../mobile/kernel.js";
import { restoreCodebook } from "../../schemes/schemes.js";
import { checkPort, kernelPorts, type PortReport } from "../../verify/vectors/check.js";
import { KINDS } from "../../verify/vectors/kinds/kinds.js";
import { setOfSignals, shownByModules } from "../../verify/vectors/pipeline.js";
import { decideUnits } from "../profile/units.js";
import { answerWords, compareAnswers } from "./configuration.js";
import type { BuildResult, PageData } from "./protocol.js";

/** The smallest module with a vector instruction. A damaged build must not pass for an engine without SIMD. */
const SIMD_PROBE = Uint8Array.from(
  "\0asm\x01\0\0\0\x01\x05\x01\x60\0\x01\x7b\x03\x02\x01\0\x0a\x08\x01\x06\0\x41\0\xfd\x0f\x0b",
  (byte) => byte.charCodeAt(0),
);
/** A browser's clock may tick only once a millisecond, so a round is long. */
const ROUND_MS = 50;
const ROUNDS = 6;
const INSTANTS = 8192;

/** The nanoseconds of one call, in the best round. The first rounds let the engine optimise. */
function bestNanoseconds(run: () => void): number {
  const rounds = Array.from({ length: ROUNDS }, () => {
    const start = performance.now();
    let calls = 0;
    do {
      run();
      calls++;
    } while (performance.now() - start < ROUND_MS);
    return (1e6 * (performance.now() - start)) / calls;
  });
  return Math.min(...rounds);
}

function time(
  kernel: HarnessKernel,
  { codebook: saved, options }: PageData,
): Pick<BuildResult, "nsPerDecision" | "nsPerInstant"> {
  const codebook = restoreCodebook(saved);
  const { rx } = options;
  const mobile = kernel.mobile(codebook, options);
  const unit = mobile.scheme.grid.subbandsPerReport > 1 ? mobile.scheme.grid.subbandsPerReport : undefined;
  const count = unit ?? (options.storage === "generated" ? 4 : 256);
  const channels = quantizeChannels(
    rayleighChannels(codebook.tx, rx, count, 1).part(0, count),
    rx < codebook.tx ? {} : { snrDb: 10 },
  );
  const nsPerDecision = (bestNanoseconds(() => decideUnits(mobile, channels, unit)) * (unit ?? 1)) / count;

  const instance = kernel.instantiate();
  const random = new Random(1);
  const [weights, samples, out] = [rx, rx * INSTANTS, INSTANTS].map((words) => instance.allocate(4 * words, 64));
  instance.halves(weights, 2 * rx).set(
    decideUnits(mobile, channels, unit)
      .weights.subarray(0, 2 * rx)
      .map((part) => part * 2 ** 15),
  );
  instance.words(samples, rx * INSTANTS).set(new Uint32Array(rx * INSTANTS).map(() => random.word()));
  const combining = bestNanoseconds(() =>
    instance.call("qbc_combine", weights, rx, samples, INSTANTS, safeHeadroom(rx), out),
  );
  return { nsPerDecision, nsPerInstant: combining / INSTANTS };
}

function checkExport(kernel: HarnessKernel, { codebook, options, channels, answers }: PageData): PortReport {
  const mobile = kernel.mobile(restoreCodebook(codebook), options);
  const { scheme } = mobile;
  return compareAnswers(
    `${scheme.vectorKind}, this export's configuration`,
    answers,
    answerWords(mobile, scheme, channels),
  );
}

export async function checkBuild(build: Build, data: PageData): Promise<BuildResult> {
  const result: BuildResult = {
    build,
    supported: build === "scalar" || WebAssembly.validate(SIMD_PROBE),
    pass: false,
    checks: [],
  };
  if (!result.supported) return result;
  try {
    const kernel = await loadHarnessKernel({ build });
    const vectors = Object.entries(data.sets)
      .flatMap(([name, signals]) => {
        const set = setOfSignals(shownByModules(KINDS[name]), signals);
        return kernelPorts(set.kind, name, kernel).map((port) => checkPort(set, port));
      })
      .filter(({ cases }) => cases > 0);
    result.checks = [checkExport(kernel, data), ...vectors];
    const pass = vectors.length > 0 && result.checks.every(({ failedCases }) => failedCases === 0);
    return { ...result, pass, ...time(kernel, data) };
  } catch (error) {
    return { ...result, failure: messageOf(error) };
  }
}
