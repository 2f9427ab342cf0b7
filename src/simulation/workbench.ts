// What one thread keeps between its blocks of trials: the kernel's instances, and the last shared codebook.
// It runs a method's mobile on the scenario's engine.

import { seededCodebook } from "../codebook/seeded.js";
import type { KernelInstance } from "../kernel/abi.js";
import type { Matrix } from "../math/matrix.js";
import type { Random } from "../math/random.js";
import { joined, unitVector, type Vector } from "../math/vector.js";
import { channelsOf, matrixAt, ownUnitsAt, type Q15Channels, quantizeChannels } from "../mobile/channels.js";
import { codewordsOf, reportAt, weightsAt } from "../mobile/decisions.js";
import { subspaceOf, weightsFor } from "../mobile/float-reference.js";
import type { HarnessKernel } from "../mobile/kernel.js";
import type { OfdmMobile } from "../mobile/mobile.js";
import { predictInFloat } from "../mobile/predictor/float.js";
import { wasmPredictor } from "../mobile/predictor/wasm.js";
import { WasmMobile } from "../mobile/wasm-mobile.js";
import type { AnyCodebook } from "../schemes/codebooks.js";
import { restoreCodebook, schemeOf } from "../schemes/schemes.js";
import type { Offer, SimulatedMobile } from "./methods/method.js";
import { hasFeedback, rulesOf } from "./methods/methods.js";
import { emulatedCodebook, PERFECT_FEEDBACK, type Quantizer, searchedCodebook } from "./quantizers.js";
import { codebookBits, codebookSize, type Scenario, searchesCodebooks, subbandOf, subcarriersOf } from "./scenario.js";

/**
 * One mobile with its codebook. For each subband it gives an offer for each stream that it could take. The subbands
 * make up whole carriers. `later` are the same subbands when the report is used, if that is not at once.
 */
export type Reporter = (subbands: Matrix[][], later?: Matrix[][]) => Offer[][];

/** A codebook that is ready for any scenario with the same engine and N. */
type Loaded = (scenario: Scenario, mobile: SimulatedMobile) => Reporter;

function inFloat(mobile: SimulatedMobile, codebook: Quantizer): Reporter {
  return (subbands, later) => {
    const all = mobile.report(subbands, codebook);
    for (const [s, channels] of later?.entries() ?? []) {
      for (const [stream, offer] of all[s].entries()) {
        offer.laterWeights = channels.map((channel) => mobile.receive(channel, offer, stream));
      }
    }
    return all;
  };
}

function onKernel(scenario: Scenario, mobile: WasmMobile<AnyCodebook>): Reporter {
  const subband = subbandOf(scenario);
  const { scheme } = mobile;
  const noise = rulesOf(scenario.method).onKernel?.(scenario.snrDb);
  const quantized = (matrices: Matrix[]): Q15Channels => quantizeChannels(channelsOf(matrices), noise);
  return (subbands, later) => {
    const channels = quantized(subbands.flat());
    const decisions =
      subband * scheme.grid.subbandsPerReport === 1
        ? mobile.decide(channels)
        : mobile.decideSubbands(channels, { subband, subcarriers: subcarriersOf(scenario) });
    let next = 0;
    const laterWeights = (matrices: Matrix[], s: number): Vector[] => {
      const report = reportAt(scheme, decisions, Math.floor(s / scheme.grid.subbandsPerReport));
      const receptions = mobile.weightsFor(
        quantized(matrices),
        scheme.format.codewordsQ15(report)[s % scheme.grid.subbandsPerReport],
      );
      return matrices.map((_, f) => weightsAt(receptions, f));
    };
    return codewordsOf(scheme, decisions).map((codeword, s) => [
      {
        codeword,
        weights: subbands[s].map(() => weightsAt(decisions, next++)),
        laterWeights: later && laterWeights(later[s], s),
      },
    ]);
  };
}

/** (GGᴴ + I)⁻¹ G e, for a precoded channel G in unit noise and the unit vector e of one stream. */
function mmseWeights(precoded: Matrix, stream: number): Vector {
  return weightsFor(precoded, subspaceOf(precoded, 1), unitVector(precoded[0].length / 2, stream));
}

export class Workbench {
  /** A shared codebook is loaded once, and its tree built once, for all the points of a run. */
  private lastShared?: { key: string; loaded: Loaded };
  private ownInstance?: KernelInstance;
  private predictorInstance?: KernelInstance;
  /** By N. */
  private readonly receivers = new Map<number, OfdmMobile>();

  constructor(private readonly kernel: HarnessKernel) {}

  /** Without `instance` the codebook gets one of its own, and a tree where that is quicker. */
  private load(codebook: AnyCodebook, { engine, rx, codebook: shared }: Scenario, instance?: KernelInstance): Loaded {
    if (engine === "float") {
      const searched = searchedCodebook(schemeOf(codebook, shared?.options));
      return (_, mobile) => inFloat(mobile, searched);
    }
    // A mobile's own codebook lasts for one block, which is too short to repay a tree.
    const options = { rx, ...shared?.options, searches: instance && 1 };
    const loaded = new WasmMobile(instance ?? this.kernel.instantiate(), codebook, options);
    return (scenario) => onKernel(scenario, loaded);
  }

  /** Draws the mobile's codebook, if it has its own. The result is good until the next call. */
  reporter(scenario: Scenario, mobile: SimulatedMobile, random: Random): Reporter {
    const { method, engine, tx, rx, codebook: shared } = scenario;
    if (!hasFeedback(method)) return inFloat(mobile, PERFECT_FEEDBACK);
    if (!searchesCodebooks(scenario)) return inFloat(mobile, emulatedCodebook(tx, codebookBits(scenario), random));
    if (shared && !shared.reseeded) {
      const key = `${shared.id} ${engine} ${rx}`;
      if (this.lastShared?.key !== key)
        this.lastShared = { key, loaded: this.load(restoreCodebook(shared.saved), scenario) };
      return this.lastShared.loaded(scenario, mobile);
    }
    const seed = random.word();
    const own = shared ? restoreCodebook({ ...shared.saved, seed }) : seededCodebook(tx, codebookSize(scenario), seed);
    if (engine === "wasm") this.ownInstance ??= this.kernel.instantiate();
    return this.load(own, scenario, this.ownInstance)(scenario, mobile);
  }

  /** One stream's MMSE weights on each of some precoded channels. */
  receiveByMmse({ engine }: Scenario, precoded: Matrix[], stream: number): Vector[] {
    if (engine === "float") return precoded.map((channel) => mmseWeights(channel, stream));
    const rx = precoded[0].length;
    // These weights need no codebook, but a mobile does.
    const receiver = this.receivers.get(rx) ?? this.kernel.mobile(seededCodebook(2, 1), { rx });
    this.receivers.set(rx, receiver);
    const receptions = receiver.mmseWeights(quantizeChannels(channelsOf(precoded), { noisePower: 1 }), stream);
    return precoded.map((_, f) => weightsAt(receptions, f));
  }

  /** What a mobile reports on, from its carriers up to now: the last, or its prediction. */
  foresee({ engine, prediction, rx }: Scenario, history: Matrix[][]): Matrix[] {
    if (!prediction) return history[history.length - 1];
    if (engine === "float") {
      const snapshots = history.map((carrier) => carrier.map(joined));
      const predicted = predictInFloat(snapshots, prediction).prediction;
      return predicted.map((values) => matrixAt({ rx, tx: values.length / (2 * rx), values }, 0));
    }
    this.predictorInstance ??= this.kernel.instantiate();
    const estimates = quantizeChannels(channelsOf(history.flat()));
    const predictor = wasmPredictor(this.predictorInstance, prediction);
    const predicted = predictor.predict(estimates, { subcarriers: history[0].length });
    return history[0].map((_, f) => ownUnitsAt(predicted, f));
  }
}
