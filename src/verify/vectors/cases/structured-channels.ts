// Channels with the structure that Gaussian ones never have. They reach the ends of the kernel's shifts and ranges.

import type { Random } from "../../../math/random.js";
import { MAX_NOISE_Q23 } from "../../../mobile/channels.js";

export interface Drawn {
  /** N x M, interleaved re, im. */
  channel: Int16Array;
  noiseQ23: number;
}

export type ChannelKind = (tx: number, rx: number, random: Random) => Drawn;

/** `part` is called for row n, and for the place `at` among that row's real and imaginary parts. */
function matrix(tx: number, rx: number, part: (n: number, at: number) => number): Int16Array {
  const channel = new Int16Array(2 * tx * rx);
  for (let i = 0; i < channel.length; i++) {
    channel[i] = Math.max(-32768, Math.min(32767, Math.round(part(Math.floor(i / (2 * tx)), i % (2 * tx)))));
  }
  return channel;
}

/** Uniform on −2^bits … 2^bits. */
function signed(bits: number, random: Random): number {
  return random.below(2 ** (bits + 1) + 1) - 2 ** bits;
}

/** None for half the channels that can do without, and otherwise of any size up to 2^bits. */
function someNoise(tx: number, rx: number, bits: number, random: Random): number {
  return rx < tx && random.below(2) === 0 ? 0 : 1 + random.below(2 ** random.below(bits + 1));
}

function mostNoise(random: Random): number {
  return [MAX_NOISE_Q23, MAX_NOISE_Q23 + 2 ** 28, 2 ** 31, 2 ** 32 - 1][random.below(4)];
}

export const CHANNEL_KINDS: Record<KindName, ChannelKind> = {
  /** Dense rows, each at a level of its own. */
  uneven(tx, rx, random) {
    const bits = Array.from({ length: rx }, () => 15 - random.below(1 + random.below(16)));
    return { channel: matrix(tx, rx, (n) => signed(bits[n], random)), noiseQ23: someNoise(tx, rx, 24, random) };
  },
  /** Mostly zeros, and powers of two. Sums are then often exact halves, and codewords often tie. */
  sparse(tx, rx, random) {
    const part = (): number => (random.below(tx + 1) === 0 ? (2 * random.below(2) - 1) * 2 ** random.below(16) : 0);
    return { channel: matrix(tx, rx, part), noiseQ23: someNoise(tx, rx, 30, random) };
  },
  /** Every part has a size of its own. */
  tinyBesideHuge(tx, rx, random) {
    return { channel: matrix(tx, rx, () => signed(random.below(16), random)), noiseQ23: someNoise(tx, rx, 32, random) };
  },
  /** Each row is well clear of the rows before it, and yet together they are all but dependent. */
  triangular(tx, rx, random) {
    const below = 2 + random.below(2 ** (1 + random.below(12)));
    const strongRow = random.below(2 * rx);
    const part = (n: number, at: number): number => {
      if (n === strongRow) return at === 2 * tx - 2 ? 20000 : 0;
      return at === 2 * n - 2 ? below : Number(at === 2 * n);
    };
    return { channel: matrix(tx, rx, part), noiseQ23: Number(rx >= tx) };
  },
  /** Rows that differ by a few LSB, so that each rounding of the basis shows in the weights. */
  nearlyDependent(tx, rx, random) {
    const common = matrix(tx, 1, () => signed(15, random));
    const bits = 3 + random.below(4);
    return { channel: matrix(tx, rx, (_, at) => common[at] + signed(bits, random)), noiseQ23: Number(rx >= tx) };
  },
  /** Some rows are zero, and some repeat the row before. */
  deficient(tx, rx, random) {
    const { channel } = CHANNEL_KINDS.uneven(tx, rx, random);
    for (let n = 0, length = 2 * tx; n < rx; n++) {
      const choice = random.below(4);
      if (choice === 0) channel.fill(0, n * length, (n + 1) * length);
      if (choice === 1 && n > 0) channel.copyWithin(n * length, (n - 1) * length, n * length);
    }
    return { channel, noiseQ23: someNoise(tx, rx, 8, random) };
  },
  /** One antenna alone has signal, so its weight has a magnitude of 1. */
  oneRow(tx, rx, random) {
    const live = random.below(rx);
    return { channel: matrix(tx, rx, (n) => (n === live ? signed(15, random) : 0)), noiseQ23: Number(rx >= tx) };
  },
  /** Equal rows, one entry of them at full scale. Noise shares the weights out evenly, so sums are at their largest. */
  fullScale(tx, rx, random) {
    const loud = random.below(tx);
    const row = matrix(tx, 1, (_, at) => (at >> 1 === loud ? 65536 * (random.below(4) - 2.5) : signed(15, random)));
    return { channel: matrix(tx, rx, (_, at) => row[at]), noiseQ23: 2 ** 24 };
  },
  /** Every part at one end of its range. */
  corners(tx, rx, random) {
    return { channel: matrix(tx, rx, () => 65536 * (random.below(2) - 0.5)), noiseQ23: someNoise(tx, rx, 24, random) };
  },
  /** Strong signal, under as much noise as the kernel takes or more. */
  noisiest(tx, rx, random) {
    return { channel: matrix(tx, rx, () => signed(15, random)), noiseQ23: mostNoise(random) };
  },
  /** So far below the noise that the metrics differ only by their roundings, and are often equal. */
  drowned(tx, rx, random) {
    const bits = random.below(1 + random.below(9));
    const live = random.below(2 * rx);
    const part = (n: number): number => (live >= rx || n === live ? signed(bits, random) * random.below(2) : 0);
    return { channel: matrix(tx, rx, part), noiseQ23: mostNoise(random) };
  },
};

export type KindName =
  | "uneven"
  | "sparse"
  | "tinyBesideHuge"
  | "triangular"
  | "nearlyDependent"
  | "deficient"
  | "oneRow"
  | "fullScale"
  | "corners"
  | "noisiest"
  | "drowned";
