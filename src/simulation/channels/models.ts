// The channel models: one mobile's matrices, subcarrier by subcarrier, with unit mean power.

import { checkChoice, checkInteger, checkNumber, InputError } from "../../input-error.js";
import { checkSeed, checkShape } from "../../limits.js";
import type { Matrix } from "../../math/matrix.js";
import { Random } from "../../math/random.js";
import { fromDecibels } from "../../math/special.js";
import { total } from "../../math/statistics.js";
import { addScaled, scaled, zeros } from "../../math/vector.js";
import { type ChannelSource, channelsOf } from "../../mobile/channels.js";
import { cdlPaths, type Path, phaseStep, scaledPath } from "./cdl.js";
import { dopplerHz, fading, type Motion, type MotionOptions, motionOf, STILL } from "./motion.js";
import { CDL_TABLES, TDL_TABLES, type TdlTable } from "./tables.js";

export const CHANNEL_MODELS = ["rayleigh", ...Object.keys(TDL_TABLES), ...Object.keys(CDL_TABLES)];

export interface ModelOptions extends MotionOptions {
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
  /** For a CDL model, the access point's places as "N1xN2": columns by rows. By default one row. */
  panel?: string;
}

export const MAX_SUBCARRIERS = 4096;
export const MAX_TIMES = 1024;

/** A line of sight turns at this share of the largest Doppler shift (TR 38.901, 7.7.2). */
const LINE_OF_SIGHT_DOPPLER = 0.7;

/** Past this many turns in a period, one estimate says nothing of the next, and J₀ is slow to work out. */
const MAX_TURNS = 100;

/** The tables put every mobile in one direction, so each is turned by its own angle of up to this many degrees. */
const SECTOR_HALF_WIDTH = 60;

function panelHeight({ panel }: ModelOptions, tx: number): number {
  if (panel === undefined) return 1;
  const [, n1, n2] = (/^(\d+)x(\d+)$/i.exec(panel) ?? []).map(Number);
  if (2 * n1 * n2 !== tx)
    throw new InputError(`the panel must be N1xN2, with 2·N1·N2 the ${tx} transmit antennas, not ${panel}`);
  return n2;
}

export function checkModel(options: ModelOptions, tx: number): void {
  const { channelModel = "rayleigh", delaySpread = 0, subcarriers = 1, spacing = 1 } = options;
  const { txCorrelation = 0, rxCorrelation = 0, speed = 0, carrier = 1, period = 5 } = options;
  panelHeight(options, tx);
  checkNumber("the speed in km/h", speed, 0, 2000);
  checkNumber("the carrier in GHz", carrier, 1e-3, 1000);
  checkNumber("the period in ms", period, 1e-6, 1e4);
  if ((dopplerHz(options) * period) / 1000 > MAX_TURNS)
    throw new InputError(`at ${speed} km/h the channel turns over ${MAX_TURNS} times in a period; shorten the period`);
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
  motion: Motion,
): Path[] {
  const all = lineOfSight ? [...taps, lineOfSight] : taps;
  const totalPower = total(all.map(([, powerDb]) => fromDecibels(powerDb)));
  const turning = (wave: Matrix): Matrix[] =>
    motion.phases
      .map((phase) => LINE_OF_SIGHT_DOPPLER * phase)
      .map((phase) => wave.map((row) => scaled(row, Math.cos(phase), Math.sin(phase))));
  return all.map((tap) => {
    const gains =
      tap === lineOfSight
        ? turning(planeWave(tx, rx, random))
        : fading((own) => rayleigh(tx, rx, options, own), random, motion);
    return scaledPath({ delay: tap[0], gains }, Math.sqrt(fromDecibels(tap[1]) / totalPower));
  });
}

function pathsOf(tx: number, rx: number, options: ModelOptions, random: Random, motion: Motion): Path[] {
  const { channelModel = "" } = options;
  if (channelModel in TDL_TABLES) return tdlPaths(TDL_TABLES[channelModel], tx, rx, options, random, motion);
  const turn = SECTOR_HALF_WIDTH * (2 * random.uniform() - 1);
  const heading = 360 * motion.random.uniform();
  const mobile = { tx, rx, height: panelHeight(options, tx), turn, heading, phases: motion.phases };
  return cdlPaths(CDL_TABLES[channelModel], mobile, random);
}

/** One mobile's carrier at each time of its motion. */
export function drawSeries(tx: number, rx: number, options: ModelOptions, random: Random, motion = STILL): Matrix[][] {
  const { channelModel = "rayleigh", delaySpread = 100, subcarriers = 1, spacing = 360 } = options;
  const series = motion.phases.map((): Matrix[] => []);
  const paths = channelModel === "rayleigh" ? undefined : pathsOf(tx, rx, options, random, motion);
  for (let f = 0; f < subcarriers; f++) {
    const channels = paths
      ? series.map(() => Array.from({ length: rx }, () => zeros(tx)))
      : fading((own) => rayleigh(tx, rx, options, own), random, motion);
    for (const { delay, gains } of paths ?? []) {
      // kHz times ns is 10⁻⁶.
      const phase = -2 * Math.PI * f * spacing * delay * delaySpread * 1e-6;
      const cos = Math.cos(phase);
      const sin = Math.sin(phase);
      for (let t = 0; t < gains.length; t++)
        for (let n = 0; n < rx; n++) addScaled(channels[t][n], gains[t][n], cos, sin);
    }
    for (let t = 0; t < series.length; t++) series[t].push(channels[t]);
  }
  return series;
}

/**
 * `carriers` draws of a model, each with `times` periods if those are given.
 * Each follows from the seed and its number alone.
 */
export function modelChannels(
  tx: number,
  rx: number,
  carriers: number,
  options: ModelOptions & { times?: number },
  seed: number,
): ChannelSource {
  checkShape(tx, rx);
  checkSeed(seed);
  checkModel(options, tx);
  const { subcarriers, times } = options;
  checkInteger("the number of times", times ?? 1, 1, MAX_TIMES);
  const each = (subcarriers ?? 1) * (times ?? 1);
  const periods = [...Array(times ?? 1).keys()];
  return {
    tx,
    rx,
    count: carriers * each,
    subcarriers,
    times,
    part(first, end) {
      const draws: Matrix[][][] = [];
      for (let i = Math.floor(first / each); i * each < end; i++)
        draws.push(
          drawSeries(tx, rx, options, new Random(seed, i), motionOf(options, periods, new Random(seed, i, 1))),
        );
      return channelsOf(draws.flat(2).slice(first % each, (first % each) + end - first));
    },
  };
}
