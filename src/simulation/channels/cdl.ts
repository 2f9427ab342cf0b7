// The clustered delay line of 3GPP TR 38.901, 7.7.1: each cluster is 20 rays between two polarised arrays.
//
// Both arrays have half a wavelength between places. The access point is a panel of ±45° pairs of sector elements,
// all of one slant first, as NR numbers its ports. The mobile is a horizontal line of isotropic 0° and 90° pairs.

import type { Matrix } from "../../math/matrix.js";
import type { Random } from "../../math/random.js";
import { fromDecibels } from "../../math/special.js";
import { addScaled, scaled, type Vector, zeros } from "../../math/vector.js";
import { type CdlTable, RAY_OFFSETS } from "./tables.js";

/** One delay of a channel. */
export interface Path {
  /** In units of the delay spread. */
  delay: number;
  /** At each time. */
  gains: Matrix[];
}

/** One mobile, as the rays meet it. */
export interface Placement {
  tx: number;
  rx: number;
  /** The places of the access point's panel that lie above each other, N2. */
  height: number;
  /** Every azimuth of the table is turned by this many degrees. */
  turn: number;
  /** The azimuth towards which it moves, in degrees. */
  heading: number;
  /** Those of its `Motion`. */
  phases: number[];
}

export function scaledPath({ delay, gains }: Path, factor: number): Path {
  return { delay, gains: gains.map((matrix) => matrix.map((row) => scaled(row, factor))) };
}

const RADIANS = Math.PI / 180;

/** The power gain of an element of the access point (table 7.3-1). */
function elementGain(zenith: number, azimuth: number): number {
  const offBoresight = azimuth - 360 * Math.round(azimuth / 360);
  const loss = (angle: number): number => Math.min(30, 12 * (angle / 65) ** 2);
  return fromDecibels(8 - Math.min(30, loss(zenith - 90) + loss(offBoresight)));
}

/** The phase of a ray from one place of an array to the next. */
export function phaseStep(zenith: number, azimuth: number): number {
  return Math.PI * Math.sin(zenith * RADIANS) * Math.sin(azimuth * RADIANS);
}

/** `coupling` is the 2 x 2 matrix from the sent vertical and horizontal fields to the received ones, as two rows. */
function addRay(
  { gains }: Path,
  amplitude: number,
  [aod, aoa, zod, zoa]: number[],
  coupling: Vector[],
  { tx, height, heading, phases }: Placement,
): void {
  const places = Math.ceil(tx / 2);
  const txStep = phaseStep(zod, aod);
  const rxStep = phaseStep(zoa, aoa);
  const upStep = Math.PI * Math.cos(zod * RADIANS);
  const received = coupling.map((fields) => {
    const row = zeros(tx);
    for (let m = 0; m < tx; m++) {
      const slant = m < places ? 1 : -1;
      const re = fields[0] + slant * fields[2];
      const im = fields[1] + slant * fields[3];
      const phase = txStep * Math.floor((m % places) / height) + upStep * ((m % places) % height);
      const cos = Math.cos(phase);
      const sin = Math.sin(phase);
      row[2 * m] = Math.SQRT1_2 * (re * cos - im * sin);
      row[2 * m + 1] = Math.SQRT1_2 * (re * sin + im * cos);
    }
    return row;
  });
  const approach = Math.sin(zoa * RADIANS) * Math.cos((aoa - heading) * RADIANS);
  for (const [t, matrix] of gains.entries()) {
    for (const [n, row] of matrix.entries()) {
      const phase = rxStep * (n >> 1) + approach * phases[t];
      addScaled(row, received[n & 1], amplitude * Math.cos(phase), amplitude * Math.sin(phase));
    }
  }
}

/** Their entries have unit mean power. */
export function cdlPaths(
  { clusters, lineOfSight, spreads, xprDb }: CdlTable,
  mobile: Placement,
  random: Random,
): Path[] {
  const { tx, rx, turn, phases: times } = mobile;
  const cross = fromDecibels(-xprDb);
  const polarised = (powers: number[]): Vector => {
    const phases = powers.map(() => 2 * Math.PI * random.uniform());
    return Float64Array.from(
      { length: 4 },
      (_, i) => Math.sqrt(powers[i >> 1]) * (i & 1 ? Math.sin : Math.cos)(phases[i >> 1]),
    );
  };
  const turned = (angles: number[]): number[] => angles.map((angle, k) => angle + (k < 2 ? turn : 0));
  const newPath = (delay: number): Path => ({
    delay,
    gains: times.map(() => Array.from({ length: rx }, () => zeros(tx))),
  });
  let meanPower = 0;
  const paths = clusters.map(([delay, powerDb, ...centre]) => {
    const path = newPath(delay);
    const orders = centre.map(() => random.permutation(RAY_OFFSETS.length));
    for (const ray of RAY_OFFSETS.keys()) {
      const angles = turned(centre.map((angle, k) => angle + spreads[k] * RAY_OFFSETS[orders[k][ray]]));
      const power = (fromDecibels(powerDb) / RAY_OFFSETS.length) * elementGain(angles[2], angles[0]);
      addRay(path, Math.sqrt(power), angles, [polarised([1, cross]), polarised([cross, 1])], mobile);
      meanPower += (power * (1 + cross)) / 2;
    }
    return path;
  });
  if (lineOfSight) {
    const [delay, powerDb, ...direction] = lineOfSight;
    const angles = turned(direction);
    const power = fromDecibels(powerDb) * elementGain(angles[2], angles[0]);
    const path = newPath(delay);
    addRay(path, Math.sqrt(power), angles, [Float64Array.of(1, 0, 0, 0), Float64Array.of(0, 0, -1, 0)], mobile);
    paths.push(path);
    meanPower += power / 2;
  }
  return paths.map((path) => scaledPath(path, 1 / Math.sqrt(meanPower)));
}
