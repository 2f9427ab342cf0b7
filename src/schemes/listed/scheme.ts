// A list of codewords, searched whole. The report is the best one's index.

import {
  type Codebook,
  checkCodebookSize,
  codebookFromQ15,
  codebookOfSamples,
  givenCodebook,
  tableFloat,
  tableQ15,
} from "../../codebook/codebook.js";
import { tableSearch } from "../../codebook/search.js";
import { seededCodebook } from "../../codebook/seeded.js";
import { isNrCodebook, lteCodebook, type NrCodebook, nrCodebook } from "../../codebook/standard.js";
import { checkInteger, InputError } from "../../input-error.js";
import type { KernelInstance } from "../../kernel/abi.js";
import { readChoice } from "../../kernel/records.js";
import { MAX_CODEBOOK_BITS } from "../../limits.js";
import { type Exact, fromSamples, splitSamples } from "../../math/exact.js";
import { metric } from "../../math/fixed-point.js";
import { hasUnitNorm, packSamples, toQ15 } from "../../math/q15.js";
import { formMetric } from "../../model/forms.js";
import { type Match, search } from "../../model/steps.js";
import { FLAT_GRID } from "../grid.js";
import { indexOfReport, type Report, reportOfIndex } from "../report.js";
import {
  type Family,
  type KernelSearch,
  type LoadOptions,
  type ModelSearch,
  type NameOptions,
  type Scheme,
  SHORT_ECHOES,
} from "../scheme.js";
import { loadCodewords } from "./storage.js";

/** Generating more entries than this takes seconds, so a larger seeded codebook is known by its seed. */
const MOST_HASHED_ENTRIES = 2 ** 20;

function open(name: string, { tx }: NameOptions): Codebook {
  const [kind, ...numbers] = name.split(/[:x]/);
  const [first, second] = numbers.map(Number);
  if (kind === "lte") return lteCodebook(tx);
  if (kind === "nr") return nrCodebook(first, second);
  checkInteger("B in rvq:B", first, 0, MAX_CODEBOOK_BITS);
  return seededCodebook(tx, 2 ** first, second);
}

function model(codebook: Codebook): ModelSearch {
  const table = tableQ15(codebook);
  for (let i = 0, length = 2 * codebook.tx; i < codebook.size; i++) {
    if (!hasUnitNorm(table.subarray(i * length, (i + 1) * length)))
      throw new InputError(`codeword ${i} is not of unit norm in Q15; normalise it`);
  }
  const best = (metricOf: (w: Exact[]) => bigint): Match => search(splitSamples(table, codebook.tx), metricOf);
  return {
    search: ([form]) => reportOfIndex(form ? best((w) => formMetric(form, w)).index : 0),
    searchBasis: (basis) => best((w) => metric(basis, w)),
    decode: (report) => [fromSamples(codebook.codewordQ15(indexOfReport(report)))],
  };
}

function load(codebook: Codebook, kernel: KernelInstance, options: LoadOptions): KernelSearch {
  const { rx } = options;
  const loaded = loadCodewords(kernel, codebook, options);
  const { descriptor } = loaded;
  return {
    ...loaded,
    workspaceBytes: kernel.call("qbc_workspace_bytes", codebook.tx, rx),
    subbandWorkspaceBytes: () => kernel.call("qbc_subband_workspace_bytes", codebook.tx, rx),
    decide: ({ channels, noises, count, records, workspace }) =>
      kernel.call("qbc_decide", descriptor, rx, channels, noises, count, records, workspace),
    search(subband, spare, workspace) {
      kernel.call("qbc_subband_search", subband, descriptor, spare, workspace);
      const choice = readChoice(kernel, spare, codebook.tx);
      return { report: reportOfIndex(choice.index), choices: [choice] };
    },
    decode: (report, out) => kernel.call("qbc_codeword", descriptor, indexOfReport(report), out),
  };
}

function listedScheme(codebook: Codebook): Scheme {
  const { name, tx, size, seed } = codebook;
  checkCodebookSize(tx, size);
  const pmiOf = ({ pmi }: NrCodebook, report: Report): Record<string, number> => {
    const [i11, i12, i2] = pmi(indexOfReport(report));
    return { i11, i12, i2 };
  };
  return {
    family: LISTED.name,
    codebook,
    options: {},
    facts: { codewords: size, seed },
    vectorKind: "flat",

    grid: FLAT_GRID,
    channels: { ...SHORT_ECHOES, panel: isNrCodebook(codebook) ? name.replace("nr:", "") : undefined },
    warning: ({ isCut }) =>
      isCut && isNrCodebook(codebook) && tx > 2
        ? `${name} chooses a beam for each subband, which is no legal NR report; give --codebook ${name.replace("nr", "nr-type1")} for one`
        : undefined,
    format: {
      bits: Math.log2(size),
      field: "index",
      reportBytes: 4,
      codewordsQ15: (report) => [codebook.codewordQ15(indexOfReport(report))],
      codewords: (report) => [codebook.codeword(indexOfReport(report))],
      parts: isNrCodebook(codebook) ? (report) => pmiOf(codebook, report) : undefined,
    },
    engines: {
      float(rounded) {
        const find = tableSearch(tableFloat(rounded ? codebookFromQ15(codebook) : codebook), tx);
        return ([aim]) => {
          const { index, codeword } = find(aim);
          return { report: reportOfIndex(index), codewords: [codeword] };
        };
      },
      exact: () => model(codebook),
      kernel: (kernel, options) => load(codebook, kernel, options),
    },
    contents: {
      list: codebook,
      table: () => packSamples(tableQ15(codebook)),
      // Rounding the floats gives a named codebook the identity of the file that `qbc codebook --out` writes of it.
      identity: () =>
        seed !== undefined && tx * size > MOST_HASHED_ENTRIES
          ? Uint32Array.of(size, seed)
          : new Int16Array(tableFloat(codebook).map(toQ15)),
      save(rounded) {
        const values = seed === undefined ? (rounded ? tableQ15 : tableFloat)(codebook) : undefined;
        return { family: LISTED.name, name, tx, size, seed, values };
      },
    },
    contract: {
      isExhaustive: true,
    },
    cost: {
      effort: size,
      nanoseconds: (rx) => ({ float: size * tx * 1.5 * rx, wasm: size * tx * 0.15 * rx }),
    },
  };
}

export const LISTED: Family<Codebook> = {
  name: "listed",
  forms: "rvq:B[:SEED], lte, nr:N1xN2",
  names: /^(rvq:\d+(:\d+)?|nr:\d+x\d+|lte)$/,
  options: [],
  open,
  owns: (codebook) => "codewordQ15" in codebook && typeof codebook.codewordQ15 === "function",
  schemeOf: listedScheme,
  restore({ name, tx, size, seed, values }) {
    if (values instanceof Int16Array) return codebookOfSamples(Number(tx), values, String(name));
    if (values instanceof Float64Array) return givenCodebook(Number(tx), values, String(name));
    return seededCodebook(Number(tx), Number(size), Number(seed));
  },
};
