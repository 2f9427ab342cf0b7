// The bit-true model: docs/numerics.md step by step, in BigInt. It has no screens.

import { type Exact, fromSamples, inner, saturate16, scale, splitSamples, toSamples, ZERO } from "../math/exact.js";
import { type Form, formErrorQ30, meanForm } from "../model/forms.js";
import { type Factorisation, factorise, type Match, type Reception, receive } from "../model/steps.js";
import type { AnyCodebook, SearchOptions } from "../schemes/codebooks.js";
import { type Report, reportOfIndex } from "../schemes/report.js";
import { schemeOf } from "../schemes/schemes.js";
import { channelCount, type Q15Channels, sliceChannels } from "./channels.js";
import { type Combined, checkedCombine, checkedGrid, type GridRequest } from "./data-path.js";
import { type Receptions, setReport } from "./decisions.js";
import {
  type FixedPointOfdmMobile,
  gainScale,
  type MobileSteps,
  mobileOf,
  type StageWords,
  type TraceableMobile,
} from "./mobile.js";

type Decision = Factorisation & Match & Reception & { report: Report };

function toWords(values: bigint[]): Uint32Array {
  return Uint32Array.from(values, (value) => Number(BigInt.asUintN(32, value)));
}

export function matrixWords(matrix: Exact[][], rows: number, columns: number): Uint32Array {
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

function factorisedAt(channels: Q15Channels, i: number): Factorisation & { rows: Exact[][] } {
  const rows = [...splitSamples(sliceChannels(channels, i, i + 1).values, channels.tx)];
  return { rows, ...factorise(rows, channels.noiseQ23?.[i] ?? 0) };
}

/** The mean form of the channels that have signal, if any has. */
export function modelledForm(channels: Q15Channels): Form | undefined {
  const bases = Array.from({ length: channelCount(channels) }, (_, i) => factorisedAt(channels, i).basis);
  const live = bases.filter((basis) => basis.length > 0);
  return live.length > 0 ? meanForm(live, channels.tx) : undefined;
}

function setReception(out: Receptions, i: number, reception: Reception, scaleOfGain: number): void {
  const weights = reception.weights.flatMap(({ re, im }) => [Number(re) / 2 ** 15, Number(im) / 2 ** 15]);
  out.status[i] = reception.status;
  out.error[i] = Number(reception.errorQ30) / 2 ** 30;
  out.gain[i] = (Number(reception.gainQ42) / 2 ** 42) * scaleOfGain;
  out.weights.set(weights, weights.length * i);
}

function combineGrid({ rx, subcarriers, blockSize, weightsQ15, headroom }: GridRequest, samples: Int16Array): Combined {
  const weights = [...splitSamples(weightsQ15, rx)];
  const parts = [...splitSamples(samples, rx)]
    .map((y, t) => scale(inner(weights[Math.floor((t % subcarriers) / blockSize)], y), -15 - headroom))
    .flatMap(({ re, im }) => [re, im]);
  return {
    samples: Int16Array.from(parts, (part) => Number(saturate16(part))),
    saturated: parts.filter((part) => saturate16(part) !== part).length,
  };
}

export function bitTrueModel<C extends AnyCodebook>(codebook: C, options: SearchOptions = {}): TraceableMobile<C> {
  const scheme = schemeOf(codebook, options);
  const model = scheme.engines.exact();

  function decideOne(channels: Q15Channels, i: number): Decision {
    const { rows, ...factorisation } = factorisedAt(channels, i);
    const { basis } = factorisation;
    const match = basis.length > 0 ? model.searchBasis?.(basis) : undefined;
    const report = match
      ? reportOfIndex(match.index)
      : model.search([basis.length > 0 ? meanForm([basis], codebook.tx) : undefined]);
    const found = match ?? { index: 0, metricQ60: 0n, codeword: model.decode(report)[0] };
    return { ...factorisation, ...found, report, ...receive(factorisation, rows, found.codeword) };
  }

  const steps: MobileSteps = {
    decide(channels, out) {
      for (const i of out.status.keys()) {
        const decision = decideOne(channels, i);
        setReport(out, i, decision.report);
        setReception(out, i, decision, gainScale(channels, i));
      }
    },
    search(subbands) {
      const forms = subbands.map(modelledForm);
      const report = model.search(forms);
      const codewords = model.decode(report);
      const errors = forms.map((form, s) => (form ? formErrorQ30(form, codewords[s]) / 2 ** 30 : 1));
      return { report, errors, codewordsQ15: codewords.map(toSamples) };
    },
    receive(channels, codewordQ15, out, first) {
      for (let i = 0; i < channelCount(channels); i++) {
        const { rows, ...factorisation } = factorisedAt(channels, i);
        setReception(out, first + i, receive(factorisation, rows, fromSamples(codewordQ15)), gainScale(channels, i));
      }
    },
  };
  return {
    ...mobileOf<C>(scheme, steps),
    trace: (channel) => stageWords(decideOne(channel, 0), codebook.tx, channel.rx),
    lookUp: (report) => toSamples(model.decode(report).flat()),
    combine: (weights, samples, headroom) => combineGrid(checkedCombine(weights, samples, headroom), samples),
    combineGrid: (weights, samples, grid) => combineGrid(checkedGrid(weights, samples, grid), samples),
  };
}

/** The bit-true model: the kernel's bits by a plain search in BigInt, thousands of times slower. */
export const bitTrueMobile: <C extends AnyCodebook>(codebook: C, options?: SearchOptions) => FixedPointOfdmMobile<C> =
  bitTrueModel;
