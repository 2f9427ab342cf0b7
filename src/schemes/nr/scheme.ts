// The two NR schemes, Type I and enhanced Type II. Each has one report for all the subbands of a carrier.

import { checkInteger, checkObject, InputError } from "../../input-error.js";
import { DESCRIPTOR_BYTES, type KernelInstance, NOWHERE } from "../../kernel/abi.js";
import { type Exact, toSamples } from "../../math/exact.js";
import type { Vector } from "../../math/vector.js";
import { formOrIdentity } from "../../model/forms.js";
import type { Family, KernelSearch, LoadOptions, Report, Scheme, SearchOptions } from "../scheme.js";
import { type NrOptions, range, type Sizes, sizesOf } from "./codebook.js";
import { etype2Precoders, type1Precoders, type1Search } from "./float.js";
import { etype2Search } from "./float-search.js";
import { decodeEtype2, decodeType1, searchType1 } from "./model.js";
import { searchEtype2 } from "./model-search.js";
import { bitsOf, choiceOf, type Etype2Pmi, etype2Pmi, reportBytesOf, type Type1Pmi, type1Pmi } from "./pmi.js";

export const DEFAULT_SHIFTS = 4;
export const MAX_SHIFTS = 16;

/** Those of a carrier of 20 MHz at 30 kHz, where nothing else says how many there are. */
const USUAL_SUBBANDS = 13;

/** Rounding two precoders to Q15 can move their mean errors this far apart. */
const ROUNDED_TIE = 2 ** -13;

export interface NrCarrierCodebook extends Required<NrOptions> {
  readonly name: string;
  readonly tx: number;
  readonly seed?: undefined;
  /** The most that a report takes in the uplink. */
  readonly bits: number;
  readonly reportBytes: number;
  /** These four refuse an illegal report. The first two give a unit precoder for each subband. */
  codewords(report: Uint8Array): Float64Array[];
  codewordsQ15(report: Uint8Array): Int16Array[];
  pmi(report: Uint8Array): Type1Pmi | Etype2Pmi;
  bitsOf(report: Uint8Array): number;
}

const decodeExactly = (sizes: Sizes, report: Report): Exact[][] =>
  (sizes.L ? decodeEtype2 : decodeType1)(sizes, report);
const precodersOf = (sizes: Sizes, report: Report): Vector[] =>
  (sizes.L ? etype2Precoders : type1Precoders)(sizes, report);

/** NR's Type I, or with a `combination` its enhanced Type II, for a carrier of so many subbands. */
export function nrCarrierCodebook(options: NrOptions): NrCarrierCodebook {
  checkObject("the options", options, "{ n1: 4, n2: 1, subbands: 13 }");
  const sizes = sizesOf(options);
  const { n1, n2, subbands, combination = 0 } = options;
  const sentIn = (report: Report): number =>
    (combination ? choiceOf(sizes, report).coefficients : type1Pmi(sizes, report).i2).length;
  return {
    name: combination ? `nr-etype2:${n1}x${n2}:${combination}` : `nr-type1:${n1}x${n2}`,
    ...{ tx: 2 * n1 * n2, n1, n2, subbands, combination },
    bits: bitsOf(sizes, sizes.K0),
    reportBytes: reportBytesOf(sizes),
    codewords: (report) => precodersOf(sizes, report).map((w) => w.slice()),
    codewordsQ15: (report) => decodeExactly(sizes, report).map(toSamples),
    pmi(report) {
      // Only the decoder can tell that taps cancel.
      decodeExactly(sizes, report);
      return (combination ? etype2Pmi : type1Pmi)(sizes, report);
    },
    bitsOf(report) {
      decodeExactly(sizes, report);
      return bitsOf(sizes, sentIn(report));
    },
  };
}

function load(
  codebook: NrCarrierCodebook,
  shifts: number,
  kernel: KernelInstance,
  { rx, storage }: LoadOptions,
): KernelSearch {
  if (storage !== undefined)
    throw new InputError("an NR report's codebook is computed, and not held; drop the storage");
  const { tx, n1, n2, subbands, combination, reportBytes } = codebook;
  const descriptor = kernel.allocate(DESCRIPTOR_BYTES);
  kernel.words(descriptor, 4).set([n1, n2, subbands, combination]);
  const workspaceBytes = kernel.call("qbc_nr_workspace_bytes", descriptor);
  const [formBytes, subbandBytes] = (["qbc_form_bytes", "qbc_subband_bytes"] as const).map((name) =>
    kernel.call(name, tx),
  );
  return {
    storage: "computed",
    descriptor,
    codewords: NOWHERE,
    tree: NOWHERE,
    workspaceBytes,
    subbandWorkspaceBytes: () =>
      Math.max(workspaceBytes + subbands * formBytes, kernel.call("qbc_subband_workspace_bytes", tx, rx)),
    search(records, choices, spare, workspace) {
      const [forms, codewords] = [workspace + workspaceBytes, spare + 4 * Math.ceil(reportBytes / 4)];
      for (const t of range(subbands))
        kernel.call("qbc_subband_form", records + t * subbandBytes, forms + t * formBytes);
      kernel.call("qbc_nr_search", descriptor, shifts, forms, spare, workspace);
      kernel.call("qbc_nr_decode", descriptor, spare, reportBytes, codewords, workspace);
      for (const t of range(subbands)) {
        const codeword = codewords + 4 * tx * t;
        const error = kernel.call("qbc_form_error", forms + t * formBytes, tx, codeword, workspace);
        kernel.words(choices + 4 * (3 + tx) * t, 3 + tx).set([0, 0, error, ...kernel.words(codeword, tx)]);
      }
      return kernel.bytes(spare, reportBytes).slice();
    },
    decode(report, out, spare, workspace) {
      kernel.bytes(spare, report.length).set(report);
      kernel.call("qbc_nr_decode", descriptor, spare, report.length, out, workspace);
    },
  };
}

function nrScheme(codebook: NrCarrierCodebook, options: SearchOptions): Scheme {
  const { tx, n1, n2, subbands, combination, bits, reportBytes } = codebook;
  const sizes = sizesOf(codebook);
  const { shifts = DEFAULT_SHIFTS } = combination ? options : { shifts: 1 };
  checkInteger("the number of shifts", shifts, 1, MAX_SHIFTS);
  const facts = { n1, n2, subbands, combination };
  // Complex multiplications.
  const products = subbands * (combination ? 24 * tx * tx + shifts * 60 * sizes.L * (sizes.L + subbands) : 8 * tx * tx);
  return {
    family: (combination ? NR_ETYPE2 : NR_TYPE1).name,
    codebook,
    options: combination ? { shifts } : {},
    facts,
    bits,
    subbands,
    coversCarrier: true,
    panel: `${n1}x${n2}`,
    field: "report",
    reportBytes,
    isExhaustive: !combination,
    tieError: ROUNDED_TIE,
    // On a noiseless single path many coefficients are equally strong, and rounding alone picks among them.
    allowedError: combination ? (floatError) => 1.01 * floatError : undefined,
    effort: products / tx,
    vectorKind: "nr",

    nanoseconds: () => ({ float: 40 * products, wasm: 4 * products }),
    table: () => new Uint32Array(0),
    identity: () => Uint32Array.from(Object.values(facts)),
    save: () => ({ family: (combination ? NR_ETYPE2 : NR_TYPE1).name, ...facts }),
    codewordsQ15: codebook.codewordsQ15,
    codewords: (report) => precodersOf(sizes, report),
    pmi: (report) => ({ pmi: codebook.pmi(report), bits: codebook.bitsOf(report) }),
    floatSearch() {
      const find = combination ? etype2Search.bind(undefined, sizes, shifts) : type1Search(sizes);
      return (aims, wholes) => {
        const report = find(aims, wholes);
        return { report, codewords: precodersOf(sizes, report) };
      };
    },
    model: () => ({
      search(given) {
        const forms = given.map((form) => formOrIdentity(form, tx));
        return (combination ? searchEtype2(sizes, shifts, forms) : searchType1(sizes, forms)).report;
      },
      decode: (report) => decodeExactly(sizes, report),
    }),
    load: (kernel, loading) => load(codebook, shifts, kernel, loading),
  };
}

const BOTH: Pick<Family<NrCarrierCodebook>, "open" | "schemeOf" | "restore"> = {
  open(name, { subbands = USUAL_SUBBANDS }) {
    const [n1, n2, combination] = name.split(/[:x]/).slice(1).map(Number);
    if (combination !== undefined) checkInteger("the paramCombination of enhanced Type II", combination, 1, 8);
    return nrCarrierCodebook({ n1, n2, subbands, combination });
  },
  schemeOf: nrScheme,
  restore: ({ n1, n2, subbands, combination }) =>
    nrCarrierCodebook({ n1: Number(n1), n2: Number(n2), subbands: Number(subbands), combination: Number(combination) }),
};

export const NR_TYPE1: Family<NrCarrierCodebook> = {
  ...BOTH,
  name: "nr-type1",
  forms: "nr-type1:N1xN2",
  names: /^nr-type1:\d+x\d+$/,
  options: ["subbands"],
  owns: (codebook) => "combination" in codebook && codebook.combination === 0,
};

export const NR_ETYPE2: Family<NrCarrierCodebook> = {
  ...BOTH,
  name: "nr-etype2",
  forms: "nr-etype2:N1xN2:C",
  names: /^nr-etype2:\d+x\d+:\d+$/,
  options: ["subbands", "shifts"],
  checkOptions: ({ shifts = DEFAULT_SHIFTS }) => checkInteger("the number of shifts", shifts, 1, MAX_SHIFTS),
  owns: (codebook) => "combination" in codebook && codebook.combination > 0,
};
