// One mobile for one block of trials: from the channels as it knows them to its offers.

import { type AnyCodebook, codewordOf, isStaged } from "../codebook/feedback.js";
import { searchOf } from "../codebook/search.js";
import { seededCodebook } from "../codebook/seeded.js";
import { DEFAULT_WIDTH, stagedCodebook } from "../codebook/staged.js";
import type { Matrix } from "../math/matrix.js";
import type { Random } from "../math/random.js";
import type { Vector } from "../math/vector.js";
import type { KernelInstance } from "../mobile/abi.js";
import { channelsOf, noiseAmplitude, quantizeChannels } from "../mobile/channels.js";
import { choiceAt, weightsAt } from "../mobile/decisions.js";
import { loadHarnessKernel } from "../mobile/kernel.js";
import type { OfdmMobile } from "../mobile/mobile.js";
import { WasmMobile } from "../mobile/wasm-mobile.js";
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
  openSharedCodebook,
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
  const choose = (subband: Matrix[]): Offer[] => {
    if (isKernelMethod(method)) return [chooseNearest(subband, codebook, sigma)];
    if (method === "mrc") return [chooseMrc(subband, codebook)];
    if (method === "antenna") return [chooseAntenna(subband, codebook)];
    return chooseEigenmodes(subband, method === "met" ? rx : 1, (lines) => codebook.strongest(lines));
  };
  return (subbands) => subbands.map(choose);
}

function withPerfectFeedback({ method, rx }: Scenario): Chooser {
  const antennas = method === "csit" ? 1 : rx;
  return (subbands) =>
    subbands.map(([channel]) => chooseEigenmodes([channel.slice(0, antennas)], antennas, ([line]) => line));
}

function onKernel(scenario: Scenario, codebook: AnyCodebook, mobile: OfdmMobile<AnyCodebook>): Chooser {
  const { method, snrDb } = scenario;
  const subband = subbandOf(scenario);
  return (subbands) => {
    const channels = quantizeChannels(channelsOf(subbands.flat()), method === "max-sinr" ? { snrDb } : {});
    const decisions =
      subband === 1
        ? mobile.decide(channels)
        : mobile.decideSubbands(channels, { subband, subcarriers: subcarriersOf(scenario) });
    let next = 0;
    return subbands.map((own, i) => [
      {
        codeword: codewordOf(codebook, choiceAt(codebook, decisions, i)),
        weights: own.map(() => weightsAt(decisions, next++)),
      },
    ]);
  };
}

/** A shared codebook is loaded once, and its tree built once, for all the points of a run. */
let lastShared: { key: string; chooserFor(scenario: Scenario): Chooser } | undefined;

/** Without `instance` the codebook gets one of its own, and a tree where that is quicker. */
function prepare(
  codebook: AnyCodebook,
  { engine, rx, staged }: Scenario,
  instance?: KernelInstance,
): (scenario: Scenario) => Chooser {
  if (engine === "float") {
    const searched = searchedCodebook(searchOf(codebook, staged?.width ?? DEFAULT_WIDTH));
    return (scenario) => inFloat(scenario, searched);
  }
  // A mobile's own codebook lasts for one block, which is too short to repay a tree.
  const storage = instance && !isStaged(codebook) ? "stored" : undefined;
  const mobile = new WasmMobile(instance ?? kernel.instantiate(), codebook, { rx, storage, width: staged?.width });
  return (scenario) => onKernel(scenario, codebook, mobile);
}

let ownInstance: KernelInstance | undefined;

/** Draws the mobile's codebook, if it has its own. The chooser is good until the next call. */
export function chooserFor(scenario: Scenario, random: Random): Chooser {
  const { method, engine, tx, rx, bits, staged, codebook: shared } = scenario;
  if (!hasFeedback(method)) return withPerfectFeedback(scenario);
  if (!searchesCodebooks(scenario)) return inFloat(scenario, emulatedCodebook(tx, codebookBits(scenario), random));
  if (shared) {
    const key = `${shared.id} ${engine} ${rx} ${staged?.width}`;
    if (lastShared?.key !== key) lastShared = { key, chooserFor: prepare(openSharedCodebook(shared), scenario) };
    return lastShared.chooserFor(scenario);
  }
  const seed = random.word();
  const own = staged
    ? stagedCodebook({ tx, bits, rank: staged.rank, seed })
    : seededCodebook(tx, codebookSize(scenario), seed);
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
