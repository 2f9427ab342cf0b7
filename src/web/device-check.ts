// Whether one build is right and quick on the device that runs the page.

import { FORM_KINDS } from "../conformance/form-cases.js";
import { formKernelPorts } from "../conformance/form-stages.js";
import { kernelPorts } from "../conformance/ports.js";
import { checkExactly } from "../conformance/vector-check.js";
import { messageOf } from "../input-error.js";
import { Random } from "../math/random.js";
import { quantizeChannels, rayleighChannels } from "../mobile/channels.js";
import { safeHeadroom } from "../mobile/data-path.js";
import { type Build, type HarnessKernel, loadHarnessKernel } from "../mobile/kernel.js";
import type { BuildResult, PageData } from "./protocol.js";

/** The smallest module with a vector instruction. A damaged build must not pass for an engine without SIMD. */
const SIMD_PROBE = Uint8Array.of(
  0,
  97,
  115,
  109,
  1,
  0,
  0,
  0,
  1,
  5,
  1,
  96,
  0,
  1,
  123,
  3,
  2,
  1,
  0,
  10,
  8,
  1,
  6,
  0,
  65,
  0,
  253,
  15,
  11,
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
  { codebook, options }: PageData,
): Pick<BuildResult, "nsPerDecision" | "nsPerInstant"> {
  const { rx } = options;
  const mobile = kernel.mobile(codebook, options);
  const count = options.storage === "generated" ? 4 : 256;
  const channels = quantizeChannels(
    rayleighChannels(codebook.tx, rx, count, 1).part(0, count),
    rx < codebook.tx ? {} : { snrDb: 10 },
  );
  const nsPerDecision = bestNanoseconds(() => mobile.decide(channels)) / count;

  const instance = kernel.instantiate();
  const random = new Random(1);
  const [weights, samples, out] = [rx, rx * INSTANTS, INSTANTS].map((words) => instance.allocate(4 * words, 64));
  instance.halves(weights, 2 * rx).set(
    mobile
      .decide(channels)
      .weights.subarray(0, 2 * rx)
      .map((part) => part * 2 ** 15),
  );
  instance.words(samples, rx * INSTANTS).set(new Uint32Array(rx * INSTANTS).map(() => random.word()));
  const combining = bestNanoseconds(() =>
    instance.call("qbc_combine", weights, rx, samples, INSTANTS, safeHeadroom(rx), out),
  );
  return { nsPerDecision, nsPerInstant: combining / INSTANTS };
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
    const { sets } = data;
    result.checks = [
      ...kernelPorts("flat", kernel).map((port) => checkExactly(sets.flat, port)),
      ...FORM_KINDS.flatMap((kind) =>
        formKernelPorts(kind, kind, kernel).map((port) => checkExactly(sets[kind], port)),
      ),
    ].filter(({ cases }) => cases > 0);
    const pass = result.checks.length > 0 && result.checks.every(({ failedCases }) => failedCases === 0);
    return { ...result, pass, ...time(kernel, data) };
  } catch (error) {
    return { ...result, failure: messageOf(error) };
  }
}
