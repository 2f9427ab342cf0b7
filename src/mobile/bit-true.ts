// The bit-true model: docs/numerics.md step by step, in BigInt. Exhaustive, with no screens.

import { type Codebook, checkCodebook, tableQ15 } from "../codebook/codebook.js";
import { InputError } from "../input-error.js";
import {
  allocateDecisions,
  checkedCombine,
  checkedCount,
  type FixedPointMobile,
  gainScale,
  type StageWords,
  type TraceableMobile,
} from "./mobile.js";
import { type Exact, energyOf, fromSamples, inner, saturate16, scale, splitSamples, ZERO } from "./model/exact.js";
import { metric, ONE_Q30 } from "./model/operators.js";
import { type Factorisation, factorise, type Match, type Reception, receive, search } from "./model/steps.js";

type Decision = Factorisation & Match & Reception;

function decideOne(channel: Exact[][], noiseQ23: number, codewords: () => Iterable<Exact[]>): Decision {
  const factorisation = factorise(channel, noiseQ23);
  const { basis } = factorisation;
  const match =
    basis.length === 0 ? { index: 0, metricQ60: 0n, codeword: [] } : search(codewords(), (w) => metric(basis, w));
  return { ...factorisation, ...match, ...receive(factorisation, channel, match.codeword) };
}

function toWords(values: bigint[]): Uint32Array {
  return Uint32Array.from(values, (value) => Number(BigInt.asUintN(32, value)));
}

function matrixWords(matrix: Exact[][], rows: number, columns: number): Uint32Array {
  const entries = Array.from(
    { length: rows * columns },
    (_, i) => matrix[Math.floor(i / columns)]?.[i % columns] ?? ZERO,
  );
  return toWords(entries.flatMap(({ re, im }) => [re, im]));
}

function stageWords(decision: Decision, tx: number, rx: number): StageWords {
  return {
    shifts: Uint32Array.from(decision.shifts),
    kept: Uint32Array.of(decision.kept.reduce((mask, n) => mask | (1 << n), 0)),
    basis: matrixWords(decision.basis, rx, tx + rx),
    factor: matrixWords(decision.factor, rx, rx),
    status: Uint32Array.of(decision.status),
    index: Uint32Array.of(decision.index),
    metric: toWords([decision.metricQ60, decision.metricQ60 >> 32n]),
    solution: matrixWords([decision.solution], 1, rx),
    weights: toWords(decision.weights.map(({ re, im }) => (im << 16n) | BigInt.asUintN(16, re))),
    gain: toWords([decision.gainQ42, decision.gainQ42 >> 32n]),
    error: toWords([decision.errorQ30]),
  };
}

export function bitTrueModel(codebook: Codebook): TraceableMobile {
  checkCodebook(codebook);
  const { tx } = codebook;
  const table = tableQ15(codebook);
  let position = 0;
  for (const codeword of splitSamples(table, tx)) {
    const offBy = Math.abs(Number(energyOf(codeword) - ONE_Q30));
    if (offBy > 2 ** 19) throw new InputError(`codeword ${position} is not of unit norm in Q15; normalise it`);
    position++;
  }
  const decideSamples = (samples: Int16Array, noiseQ23 = 0): Decision =>
    decideOne([...splitSamples(samples, tx)], noiseQ23, () => splitSamples(table, tx));

  return {
    decide(channels) {
      const decisions = allocateDecisions(checkedCount(channels, codebook), channels.rx);
      const { rx } = channels;
      for (const i of decisions.index.keys()) {
        const decision = decideSamples(
          channels.values.subarray(2 * rx * tx * i, 2 * rx * tx * (i + 1)),
          channels.noiseQ23?.[i],
        );
        decisions.index[i] = decision.index;
        decisions.status[i] = decision.status;
        decisions.error[i] = Number(decision.errorQ30) / 2 ** 30;
        decisions.gain[i] = (Number(decision.gainQ42) / 2 ** 42) * gainScale(channels, i);
        decisions.weights.set(
          decision.weights.flatMap(({ re, im }) => [Number(re) / 2 ** 15, Number(im) / 2 ** 15]),
          2 * rx * i,
        );
      }
      return decisions;
    },

    trace: (channel) => stageWords(decideSamples(channel.values, channel.noiseQ23?.[0]), tx, channel.rx),

    combine(weights, samples, headroom) {
      const request = checkedCombine(weights, samples, headroom);
      const gamma = fromSamples(request.weightsQ15);
      const parts = [...splitSamples(samples, request.rx)]
        .map((y) => scale(inner(gamma, y), -15 - request.headroom))
        .flatMap(({ re, im }) => [re, im]);
      return {
        samples: Int16Array.from(parts, (part) => Number(saturate16(part))),
        saturated: parts.filter((part) => saturate16(part) !== part).length,
      };
    },
  };
}

/** The bit-true model: the kernel's bits by an exhaustive search in BigInt, thousands of times slower. */
export const bitTrueMobile: (codebook: Codebook) => FixedPointMobile = bitTrueModel;
