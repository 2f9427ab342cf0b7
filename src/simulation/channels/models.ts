// The channel models: one mobile's matrices, subcarrier by subcarrier, with unit mean power.

import { checkChoice, checkInteger, checkNumber, InputError } from "../../input-error.js";
import { checkSeed, checkShape } from "../../limits.js";
import type { Matrix } from "../../math/matrix.js";
import { Random } from "../../math/random.js";
import { fromDecibels } from "../../math/special.js";
import { total } from "../../math/statistics.js";
import { addScaled, scaled, zeros } from "../../math/vector.js";
import { type ChannelSource, channelsOf } from "../../mobile/channels.js";
import { cdlPaths, type Path, phaseStep } from "./cdl.js";
import { CDL_TABLES, TDL_TABLES, type TdlTable } from "./tables.js";

export const CHANNEL_MODELS = ["rayleigh", ...Object.keys(TDL_TABLES), ...Object.keys(CDL_TABLES)];

export interface ModelOptions {
  /** One of `CHANNEL_MODELS`. By default "rayleigh", which is independent from one subcarrier to the next. */
  channelModel?: string;
  /** In ns. By default 100. */
  delaySpread?: number;
  /** The estimates of one carrier. */
  subcarriers?: number;
  /** Between two estimates, in kHz. By default 360: an NR resource block at 30 kHz. */
  spacing?: number;
  /** Between neighbouring antennas; it falls exponentially with their distance. */
  txCorrelation?: number;
  rxCorrelation?: number;
}

export const MAX_SUBCARRIERS = 4096;

/** The tables put every mobile in one direction, so each is turned by its own angle of up to this many degrees. */
const SECTOR_HALF_WIDTH = 60;

export function checkModel({
  channelModel = "rayleigh",
  delaySpread = 0,
  subcarriers = 1,
  spacing = 1,
  txCorrelation = 0,
  rxCorrelation = 0,
}: ModelOptions): void {
  checkChoice("channel model", channelModel, CHANNEL_MODELS);
  checkNumber("the delay spread in ns", delaySpread, 0, 1e6);
  checkInteger("the number of subcarriers", subcarriers, 1, MAX_SUBCARRIERS);
  checkNumber("the spacing in kHz", spacing, 1e-3, 1e6);
  checkNumber("the transmit correlation", txCorrelation, 0, 0.9999);
  checkNumber("the receive correlation", rxCorrelation, 0, 0.9999);
  if (channelModel in CDL_TABLES && (txCorrelation || rxCorrelation))
    throw new InputError("a CDL model's correlation follows from its rays; drop the correlations, or use a TDL model");
}

/** Kronecker model with correlation ρ^distance at each end: a first-order recursion along each axis. */
function rayleigh(
  tx: number,
  rx: number,
  { txCorrelation = 0, rxCorrelation = 0 }: ModelOptions,
  random: Random,
): Matrix {
  const channel = random.gaussianMatrix(rx, tx);
  if (!txCorrelation && !rxCorrelation) return channel;
  const mixed = (previous: number, fresh: number, rho: number): number =>
    rho * previous + Math.sqrt(1 - rho * rho) * fresh;
  for (const [n, row] of channel.entries()) {
    for (let i = 2; i < row.length; i++) row[i] = mixed(row[i - 2], row[i], txCorrelation);
    for (let i = 0; n > 0 && i < row.length; i++) row[i] = mixed(channel[n - 1][i], row[i], rxCorrelation);
  }
  return channel;
}

/** A plane wave between two lines of antennas, with a random phase and random directions. */
function planeWave(tx: number, rx: number, random: Random): Matrix {
  const [txStep, rxStep] = [SECTOR_HALF_WIDTH, 180].map((most) => phaseStep(90, most * (2 * random.uniform() - 1)));
  const phase = 2 * Math.PI * random.uniform();
  return Array.from({ length: rx }, (_, n) =>
    zeros(tx).map((__, i) => (i & 1 ? Math.sin : Math.cos)(phase + n * rxStep + (i >> 1) * txStep)),
  );
}

function tdlPaths(
  { taps, lineOfSight }: TdlTable,
  tx: number,
  rx: number,
  options: ModelOptions,
  random: Random,
): Path[] {
  const all = lineOfSight ? [...taps, lineOfSight] : taps;
  const totalPower = total(all.map(([, powerDb]) => fromDecibels(powerDb)));
  return all.map((tap) => {
    const gains = tap === lineOfSight ? planeWave(tx, rx, random) : rayleigh(tx, rx, options, random);
    return { delay: tap[0], gains: gains.map((row) => scaled(row, Math.sqrt(fromDecibels(tap[1]) / totalPower))) };
  });
}

export function drawCarrier(tx: number, rx: number, options: ModelOptions, random: Random): Matrix[] {
  const { channelModel = "rayleigh", delaySpread = 100, subcarriers = 1, spacing = 360 } = options;
  if (channelModel === "rayleigh") return Array.from({ length: subcarriers }, () => rayleigh(tx, rx, options, random));
  const paths =
    channelModel in TDL_TABLES
      ? tdlPaths(TDL_TABLES[channelModel], tx, rx, options, random)
      : cdlPaths(CDL_TABLES[channelModel], tx, rx, SECTOR_HALF_WIDTH * (2 * random.uniform() - 1), random);
  return Array.from({ length: subcarriers }, (_, f) => {
    const channel = Array.from({ length: rx }, () => zeros(tx));
    for (const { delay, gains } of paths) {
      // kHz times ns is 10⁻⁶.
      const phase = -2 * Math.PI * f * spacing * delay * delaySpread * 1e-6;
      const [cos, sin] = [Math.cos(phase), Math.sin(phase)];
      for (let n = 0; n < rx; n++) addScaled(channel[n], gains[n], cos, sin);
    }
    return channel;
  });
}

/** `carriers` draws of a model. Each follows from the seed and its number alone. */
export function modelChannels(
  tx: number,
  rx: number,
  carriers: number,
  options: ModelOptions,
  seed: number,
): ChannelSource {
  checkShape(tx, rx);
  checkSeed(seed);
  checkModel(options);
  const { subcarriers } = options;
  const each = subcarriers ?? 1;
  return {
    tx,
    rx,
    count: carriers * each,
    subcarriers,
    part(first, end) {
      const matrices: Matrix[] = [];
      for (let i = Math.floor(first / each); i * each < end; i++)
        matrices.push(...drawCarrier(tx, rx, options, new Random(seed, i)));
      return channelsOf(matrices.slice(first % each, (first % each) + end - first));
    },
  };
}
