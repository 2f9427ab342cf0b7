// The 3GPP rank-1 codebooks.

import { InputError } from "../input-error.js";
import { type Codebook, checkIndex, givenCodebook } from "./codebook.js";

/** An NR codebook, which also gives the indices that the standard reports. */
export interface NrCodebook extends Codebook {
  /** (i₁,₁, i₁,₂, i₂). With two ports the standard has one index, which is given as i₂. */
  pmi(index: number): [number, number, number];
}

/** Codewords of equal magnitudes, from each entry's phase in turns. */
function fromPhases(name: string, turns: number[][]): Codebook {
  const values = turns.flat().flatMap((turn) => [Math.cos(2 * Math.PI * turn), Math.sin(2 * Math.PI * turn)]);
  return givenCodebook(turns[0].length, values, name);
}

// biome-ignore format: four codewords a row
/** TS 36.211 table 6.3.4.2.3-2: the entries of u₀ … u₁₅ after their leading 1, as powers of exp(j2π/8). */
const LTE_GENERATORS = [
  [4, 4, 4], [6, 0, 2], [0, 4, 0], [2, 0, 6],
  [5, 6, 7], [7, 2, 5], [1, 6, 3], [3, 2, 1],
  [4, 0, 0], [6, 4, 6], [0, 0, 4], [2, 4, 2],
  [4, 4, 0], [4, 0, 4], [0, 4, 4], [0, 0, 0],
];

/** TS 36.211, rank 1, for 2 or 4 ports. */
export function lteCodebook(tx: number): Codebook {
  if (tx !== 2 && tx !== 4)
    throw new InputError(`the lte codebook has 2 or 4 transmit antennas, not ${tx}; choose another codebook`);
  // Table 6.3.4.2.3-1: the second of two ports has 1, −1, j or −j.
  const twoPorts = [0, 1 / 2, 1 / 4, 3 / 4].map((turn) => [0, turn]);
  // The first column of I − 2uuᴴ/‖u‖² is (1, −u₁, −u₂, −u₃)/2, since u₀ = 1 and ‖u‖² = 4.
  const fourPorts = LTE_GENERATORS.map((u) => [0, ...u.map((eighths) => eighths / 8 + 1 / 2)]);
  return fromPhases("lte", tx === 2 ? twoPorts : fourPorts);
}

/** The phases that i₂ can put on the second polarisation: 1, j, −1 and −j. */
const CO_PHASES = 4;

/** O1 or O2, the beams for each antenna along one axis (TS 38.214 table 5.2.2.2.1-2). A lone antenna has one. */
export const oversampling = (antennas: number): number => (antennas > 1 ? 4 : 1);

export const NR_LAYOUTS = "1x1 2x1 2x2 4x1 3x2 6x1 4x2 8x1 4x3 6x2 12x1 4x4 8x2 16x1".split(" ");

/** TS 38.214 5.2.2.2.1: Type I single panel, rank 1, mode 1, for 2·N1·N2 ports. */
export function nrCodebook(N1: number, N2: number): NrCodebook {
  if (!NR_LAYOUTS.includes(`${N1}x${N2}`))
    throw new InputError(`NR has no ${N1}x${N2} layout; choose from ${NR_LAYOUTS.join(", ")}`);
  const [O1, O2] = [N1, N2].map(oversampling);
  const size = N1 * O1 * N2 * O2 * CO_PHASES;
  const pmi = (index: number): [number, number, number] => {
    checkIndex(index, size);
    const beam = Math.floor(index / CO_PHASES);
    return [Math.floor(beam / (N2 * O2)), beam % (N2 * O2), index % CO_PHASES];
  };
  const turns = Array.from({ length: size }, (_, index) => {
    const [l, m, n] = pmi(index);
    return Array.from({ length: 2 * N1 * N2 }, (_, port) => {
      const polarisation = Math.floor(port / (N1 * N2));
      const x1 = Math.floor(port / N2) % N1;
      const x2 = port % N2;
      return (n * polarisation) / CO_PHASES + (l * x1) / (N1 * O1) + (m * x2) / (N2 * O2);
    });
  });
  return { ...fromPhases(`nr:${N1}x${N2}`, turns), pmi };
}

export function isNrCodebook(codebook: Codebook): codebook is NrCodebook {
  return "pmi" in codebook;
}
