// One mobile for one block of trials: from the channels as it knows them to its offers.

import { seededCodebook } from "../codebook/seeded.js";
import type { KernelInstance } from "../kernel/abi.js";
import type { Matrix } from "../math/matrix.js";
import type { Random } from "../math/random.js";
import { singularModes } from "../math/singular.js";
import type { Vector } from "../math/vector.js";
import { conjugate, joined } from "../math/vector.js";
import {
  channelsOf,
  matrixAt,
  noiseAmplitude,
  ownUnitsAt,
  type Q15Channels,
  quantizeChannels,
} from "../mobile/channels.js";
import { codewordsOf, reportAt, weightsAt } from "../mobile/decisions.js";
import { subspaceOf, weightsFor } from "../mobile/float-reference.js";
import { loadHarnessKernel } from "../mobile/kernel.js";
import type { OfdmMobile } from "../mobile/mobile.js";
import { predictInFloat } from "../mobile/predictor/float.js";
import { wasmPredictor } from "../mobile/predictor/wasm.js";
import { WasmMobile } from "../mobile/wasm-mobile.js";
import { type AnyCodebook, restoreCodebook, schemeOf } from "../schemes/schemes.js";
import {
  chooseAntenna,
  chooseEigenmodes,
  chooseMrc,
  chooseNearest,
  mmseWeights,
  mrcWeights,
  type Offer,
  type Quantizer,
} from "./combiners.js";
import { emulatedCodebook, searchedCodebook } from "./quantizers.js";
import {
  codebookBits,
  codebookSize,
  hasFeedback,
  isKernelMethod,
  type Method,
  type Scenario,
  searchesCodebooks,
  subbandOf,
  subcarriersOf,
} from "./scenario.js";

/**
 * For each subband, an offer for each stream that the mobile could take. The subbands make up whole carriers.
 * `later` are the same subbands when the report is used, if that is not at once.
 */
export type Chooser = (subbands: Matrix[][], later?: Matrix[][]) => Offer[][];

const kernel = await loadHarnessKernel();

/** Each method's weights for an offer that it made earlier, on one channel. `stream` counts the mobile's offers. */
function weightsLater(method: Method, channel: Matrix, offer: Offer, stream: number, sigma: number): Vector {
  if (isKernelMethod(method)) return weightsFor(channel, subspaceOf(channel, sigma), offer.codeword);
  if (method === "mrc") return mrcWeights(channel, offer.codeword);
  return method === "antenna" ? offer.weights[0] : singularModes(channel.map(conjugate))[stream].mix;
}

function inFloat({ method, tx, rx, snrDb }: Scenario, codebook: Quantizer): Chooser {
  const sigma = method === "max-sinr" ? noiseAmplitude(tx, snrDb) : 0;
  const choose: Chooser = (subbands) => {
    if (isKernelMethod(method)) return chooseNearest(subbands, codebook, sigma).map((offer) => [offer]);
    if (method === "mrc") return chooseMrc(subbands, codebook).map((offer) => [offer]);
    if (method === "antenna") return subbands.map((subband) => [chooseAntenna(subband, codebook)]);
    return chooseEigenmodes(subbands, method === "met" ? rx : 1, codebook.strongest);
  };
  return (subbands, later) => {
    const all = choose(subbands);
    for (const [s, channels] of later?.entries() ?? []) {
      for (const [stream, offer] of all[s].entries())
        offer.laterWeights = channels.map((channel) => weightsLater(method, channel, offer, stream, sigma));
    }
    return all;
  };
}

function withPerfectFeedback({ method, rx }: Scenario): Chooser {
  const antennas = method === "csit" ? 1 : rx;
  return (subbands) =>
    chooseEigenmodes(
      subbands.map(([channel]) => [channel.slice(0, antennas)]),
      antennas,
      (aims) => aims.map(([line]) => line),
    );
}

function onKernel(scenario: Scenario, mobile: WasmMobile<AnyCodebook>): Chooser {
  const { method, snrDb } = scenario;
  const subband = subbandOf(scenario);
  const { scheme } = mobile;
  const quantized = (matrices: Matrix[]): Q15Channels =>
    quantizeChannels(channelsOf(matrices), method === "max-sinr" ? { snrDb } : {});
  return (subbands, later) => {
    const channels = quantized(subbands.flat());
    const decisions =
      subband * scheme.subbands === 1
        ? mobile.decide(channels)
        : mobile.decideSubbands(channels, { subband, subcarriers: subcarriersOf(scenario) });
    let next = 0;
    const laterWeights = (matrices: Matrix[], s: number): Vector[] => {
      const report = reportAt(scheme, decisions, Math.floor(s / scheme.subbands));
      const receptions = mobile.weightsFor(quantized(matrices), scheme.codewordsQ15(report)[s % scheme.subbands]);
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

/** A shared codebook is loaded once, and its tree built once, for all the points of a run. */
let lastShared: { key: string; chooserFor(scenario: Scenario): Chooser } | undefined;

/** Without `instance` the codebook gets one of its own, and a tree where that is quicker. */
function prepare(
  codebook: AnyCodebook,
  { engine, rx, codebook: shared }: Scenario,
  instance?: KernelInstance,
): (scenario: Scenario) => Chooser {
  if (engine === "float") {
    const searched = searchedCodebook(schemeOf(codebook, shared?.options));
    return (scenario) => inFloat(scenario, searched);
  }
  // A mobile's own codebook lasts for one block, which is too short to repay a tree.
  const options = { rx, ...shared?.options, searches: instance && 1 };
  const mobile = new WasmMobile(instance ?? kernel.instantiate(), codebook, options);
  return (scenario) => onKernel(scenario, mobile);
}

let ownInstance: KernelInstance | undefined;

/** Draws the mobile's codebook, if it has its own. The chooser is good until the next call. */
export function chooserFor(scenario: Scenario, random: Random): Chooser {
  const { method, engine, tx, rx, codebook: shared } = scenario;
  if (!hasFeedback(method)) return withPerfectFeedback(scenario);
  if (!searchesCodebooks(scenario)) return inFloat(scenario, emulatedCodebook(tx, codebookBits(scenario), random));
  if (shared && !shared.reseeded) {
    const key = `${shared.id} ${engine} ${rx}`;
    if (lastShared?.key !== key) lastShared = { key, chooserFor: prepare(restoreCodebook(shared.saved), scenario) };
    return lastShared.chooserFor(scenario);
  }
  const seed = random.word();
  const own = shared ? restoreCodebook({ ...shared.saved, seed }) : seededCodebook(tx, codebookSize(scenario), seed);
  if (engine === "wasm") ownInstance ??= kernel.instantiate();
  return prepare(own, scenario, ownInstance)(scenario);
}

const mmseMobiles = new Map<number, OfdmMobile>();

/** One stream's MMSE weights on each of some precoded channels, by the scenario's engine. */
export function receiveByMmse({ engine }: Scenario, precoded: Matrix[], stream: number): Vector[] {
  if (engine === "float") return precoded.map((channel) => mmseWeights(channel, stream));
  const rx = precoded[0].length;
  // These weights need no codebook, but a mobile does.
  const mobile = mmseMobiles.get(rx) ?? kernel.mobile(seededCodebook(2, 1), { rx });
  mmseMobiles.set(rx, mobile);
  const receptions = mobile.mmseWeights(quantizeChannels(channelsOf(precoded), { noisePower: 1 }), stream);
  return precoded.map((_, f) => weightsAt(receptions, f));
}

let predictorInstance: KernelInstance | undefined;

/** What a mobile reports on, from its carriers up to now: the last, or its prediction by the scenario's engine. */
export function foreseen({ engine, prediction, rx }: Scenario, history: Matrix[][]): Matrix[] {
  if (!prediction) return history[history.length - 1];
  if (engine === "float") {
    const snapshots = history.map((carrier) => carrier.map(joined));
    return predictInFloat(snapshots, prediction).prediction.map((values) =>
      matrixAt({ rx, tx: values.length / (2 * rx), values }, 0),
    );
  }
  predictorInstance ??= kernel.instantiate();
  const estimates = quantizeChannels(channelsOf(history.flat()));
  const predicted = wasmPredictor(predictorInstance, prediction).predict(estimates, { subcarriers: history[0].length });
  return history[0].map((_, f) => ownUnitsAt(predicted, f));
}
