// The staged search in float64.

import type { Matrix } from "../../math/matrix.js";
import { CHOICES, reportOf, type StagedCodebook, termTable } from "./codebook.js";

interface Survivor {
  /** The partial sum w, followed by its product with each of the vectors. */
  parts: Float64Array;
  choices: number[];
}

/** A search that keeps the `width` partial sums w with the largest Σ |vᴴw|² / ‖w‖², stage by stage. */
export function stagedSearch(codebook: StagedCodebook, width: number): (vectors: Matrix) => Uint8Array {
  const length = 2 * codebook.tx;
  const terms = termTable(codebook);

  function withProducts(term: number, vectors: Matrix): Float64Array {
    const parts = new Float64Array(length + 2 * vectors.length);
    for (let i = 0; i < length; i++) parts[i] = terms[length * term + i];
    for (const [k, v] of vectors.entries()) {
      for (let i = 0; i < length; i += 2) {
        parts[length + 2 * k] += v[i] * parts[i] + v[i + 1] * parts[i + 1];
        parts[length + 2 * k + 1] += v[i] * parts[i + 1] - v[i + 1] * parts[i];
      }
    }
    return parts;
  }

  function fitOfSum(a: Float64Array, b: Float64Array): number {
    let energy = 0;
    let power = 0;
    for (let i = 0; i < length; i++) energy += (a[i] + b[i]) ** 2;
    for (let i = length; i < a.length; i++) power += (a[i] + b[i]) ** 2;
    return power / energy;
  }

  return (vectors) => {
    let survivors: Survivor[] = [{ parts: new Float64Array(length + 2 * vectors.length), choices: [] }];
    for (const stage of codebook.steps.keys()) {
      const offered = Array.from({ length: CHOICES }, (_, choice) => withProducts(CHOICES * stage + choice, vectors));
      const best: { fit: number; parent: Survivor; choice: number }[] = [];
      for (const parent of survivors) {
        for (let choice = 0; choice < CHOICES; choice++) {
          const fit = fitOfSum(parent.parts, offered[choice]);
          let place = best.length;
          while (place > 0 && fit > best[place - 1].fit) place--;
          if (place < width) best.splice(place, 0, { fit, parent, choice });
          if (best.length > width) best.pop();
        }
      }
      survivors = best.map(({ parent, choice }) => ({
        parts: parent.parts.map((part, i) => part + offered[choice][i]),
        choices: [...parent.choices, choice],
      }));
    }
    return reportOf(survivors[0].choices);
  };
}
