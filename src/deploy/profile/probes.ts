import { Random } from "../../math/random.js";
import { addScaled, scaled, unitVector } from "../../math/vector.js";
import { channelsOf, type Q15Channels, quantizeChannels } from "../../mobile/channels.js";

/**
 * Channels that between them take the longest path through each stage. Apart from the screens, the
 * kernel branches only on which rows are zero or dependent, on whether the screen meets a small pivot,
 * and on whether a value must be shifted down. Each fills a subband.
 */
export function probeChannels(tx: number, rx: number, snrDb?: number, subband = 1): Q15Channels {
  const random = new Random(0);
  const zero = new Float64Array(2 * tx);
  const matrices = [Array(rx).fill(zero)];
  for (let rank = 1; rank <= rx; rank++) {
    const rows = random.gaussianMatrix(rank, tx);
    // With this axis in the span, the last pivot of the lead rows is small.
    const failing = rows.with(0, unitVector(tx, Math.max(0, tx - rank - 1)));
    // Nearly dependent rows make each quotient outgrow its word.
    const near = rows.map((row) => addScaled(scaled(row, 0.01), rows[0], 1));
    for (const live of [rows, failing, near, ...Array.from({ length: 8 }, () => random.gaussianMatrix(rank, tx))])
      matrices.push([...live, ...Array(rx - rank).fill(live[rank - 1])]);
    if (rank < rx) matrices.push([...Array(rx - rank).fill(zero), ...rows]);
  }
  const repeated = matrices.flatMap((matrix) => Array(subband).fill(matrix));
  // Reading a noise of zero takes longer than having none.
  const { noiseQ23 = new Uint32Array(repeated.length), ...channels } = quantizeChannels(channelsOf(repeated), {
    snrDb,
  });
  // With noise, a dependent row is dropped only where that noise is faint. So every other probe has the least.
  const isFaint = (i: number): boolean => Math.floor(i / subband) % 2 === 0;
  return { ...channels, noiseQ23: noiseQ23.map((noise, i) => (isFaint(i) ? Math.min(noise, 1) : noise)) };
}
