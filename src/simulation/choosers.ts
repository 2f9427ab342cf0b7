// One mobile for one block of trials: from the channels as it knows them to its offers.

import { seededCodebook } from "../codebook/seeded.js";
import type { KernelInstance } from "../kernel/abi.js";
import type { Matrix } from "../math/matrix.js";
import type { Random } from "../math/random.js";
import type { Vector } from "../math/vector.js";
import { channelsOf, noiseAmplitude, quantizeChannels } from "../mobile/channels.js";
import { codewordsOf, weightsAt } from "../mobile/decisions.js";
import { loadHarnessKernel } from "../mobile/kernel.js";
import type { OfdmMobile } from "../mobile/mobile.js";
import { WasmMobile } from "../mobile/wasm-mobile.js";
import { type AnyCodebook, restoreCodebook, schemeOf } from "../schemes/schemes.js";
import {
  chooseAntenna,
  chooseEigenmodes,
  chooseMrc,
  chooseNearest,
  mmseWeights,
  type Offer,
  type Quantizer,
} from "./combiners.js";
import { emulatedCodebook, searchedCodebook } from "./quantizers.js";
import {
  codebookBits,
  codebookSize,
  hasFeedback,
  isKernelMethod,
  type Scenario,
  searchesCodebooks,
  subbandOf,
  subcarriersOf,
} from "./scenario.js";

/** For each subband, an offer for each stream that the mobile could take. The subbands make up whole carriers. */
export type Chooser = (subbands: Matrix[][]) => Offer[][];

const kernel = await loadHarnessKernel();

function inFloat({ method, tx, rx, snrDb }: Scenario, codebook: Quantizer): Chooser {
  const sigma = method === "max-sinr" ? noiseAmplitude(tx, snrDb) : 0;
  return (subbands) => {
    if (isKernelMethod(method)) return chooseNearest(subbands, codebook, sigma).map((offer) => [offer]);
    if (method === "mrc") return chooseMrc(subbands, codebook).map((offer) => [offer]);
    if (method === "antenna") return subbands.map((subband) => [chooseAntenna(subband, codebook)]);
    return chooseEigenmodes(subbands, method === "met" ? rx : 1, codebook.strongest);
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
  return (subbands) => {
    const channels = quantizeChannels(channelsOf(subbands.flat()), method === "max-sinr" ? { snrDb } : {});
    const decisions =
      subband * mobile.scheme.subbands === 1
        ? mobile.decide(channels)
        : mobile.decideSubbands(channels, { subband, subcarriers: subcarriersOf(scenario) });
    let next = 0;
    return codewordsOf(mobile.scheme, decisions).map((codeword, s) => [
      { codeword, weights: subbands[s].map(() => weightsAt(decisions, next++)) },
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
