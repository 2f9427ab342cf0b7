// The two NR schemes, Type I and enhanced Type II. Each has one report for all the subbands of a carrier.

import { checkInteger, InputError } from "../../input-error.js";
import { type KernelInstance, NOWHERE } from "../../kernel/abi.js";
import { DESCRIPTOR_BYTES } from "../../kernel/records.js";
import { formOrIdentity } from "../../model/forms.js";
import type { SearchOptions } from "../codebooks.js";
import type { Family, KernelSearch, LoadOptions, Scheme } from "../scheme.js";
import { decodeExactly, type NrCarrierCodebook, nrCarrierCodebook, precodersOf } from "./carrier-codebook.js";
import { range, sizesOf } from "./codebook.js";
import { type1Search } from "./float.js";
import { etype2Search } from "./float-search.js";
import { searchType1 } from "./model.js";
import { searchEtype2 } from "./model-search.js";
import { DEFAULT_SHIFTS, SHIFTS, SUBBANDS, USUAL_SUBBANDS } from "./options.js";

/** The resource blocks of NR's smallest subband. */
const LEAST_SUBBAND_BLOCKS = 4;

/** Rounding two precoders to Q15 can move their mean errors this far apart. */
const ROUNDED_TIE = 2 ** -13;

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
    search(records, spare, workspace) {
      const forms = workspace + workspaceBytes;
      const codewords = spare + 4 * Math.ceil(reportBytes / 4);
      for (const t of range(subbands))
        kernel.call("qbc_subband_form", records + t * subbandBytes, forms + t * formBytes);
      kernel.call("qbc_nr_search", descriptor, shifts, forms, spare, workspace);
      kernel.call("qbc_nr_decode", descriptor, spare, reportBytes, codewords, workspace);
      const choices = range(subbands).map((t) => {
        const codeword = codewords + 4 * tx * t;
        return {
          errorQ30: kernel.call("qbc_form_error", forms + t * formBytes, tx, codeword, workspace),
          codewordQ15: kernel.halves(codeword, 2 * tx).slice(),
        };
      });
      return { report: kernel.bytes(spare, reportBytes).slice(), choices };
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
  const facts = { n1, n2, subbands, combination };
  // Complex multiplications.
  const products = subbands * (combination ? 24 * tx * tx + shifts * 60 * sizes.L * (sizes.L + subbands) : 8 * tx * tx);
  return {
    family: (combination ? NR_ETYPE2 : NR_TYPE1).name,
    codebook,
    options: combination ? { shifts } : {},
    facts,
    vectorKind: "nr",

    grid: { unit: "carrier", perSubband: 1, subbandsPerReport: subbands },
    channels: { channelModel: "cdl-c", panel: `${n1}x${n2}`, perSubband: LEAST_SUBBAND_BLOCKS },
    format: {
      bits,
      field: "report",
      reportBytes,
      codewordsQ15: codebook.codewordsQ15,
      codewords: (report) => precodersOf(sizes, report),
      pmi: (report) => ({ pmi: codebook.pmi(report), bits: codebook.bitsOf(report) }),
    },
    engines: {
      float() {
        const find = combination ? etype2Search.bind(undefined, sizes, shifts) : type1Search(sizes);
        return (aims, wholes) => {
          const report = find(aims, wholes);
          return { report, codewords: precodersOf(sizes, report) };
        };
      },
      exact: () => ({
        search(given) {
          const forms = given.map((form) => formOrIdentity(form, tx));
          return (combination ? searchEtype2(sizes, shifts, forms) : searchType1(sizes, forms)).report;
        },
        decode: (report) => decodeExactly(sizes, report),
      }),
      kernel: (kernel, loading) => load(codebook, shifts, kernel, loading),
    },
    contents: {
      table: () => new Uint32Array(0),
      identity: () => Uint32Array.from(Object.values(facts)),
      save: () => ({ family: (combination ? NR_ETYPE2 : NR_TYPE1).name, ...facts }),
    },
    contract: {
      isExhaustive: !combination,
      tieError: ROUNDED_TIE,
      // On a noiseless single path many coefficients are equally strong, and rounding alone picks among them.
      allowedError: combination ? (floatError) => 1.01 * floatError : undefined,
    },
    cost: {
      effort: products / tx,
      nanoseconds: () => ({ float: 40 * products, wasm: 4 * products }),
    },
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
  options: [SUBBANDS],
  owns: (codebook) => "combination" in codebook && codebook.combination === 0,
};

export const NR_ETYPE2: Family<NrCarrierCodebook> = {
  ...BOTH,
  name: "nr-etype2",
  forms: "nr-etype2:N1xN2:C",
  names: /^nr-etype2:\d+x\d+:\d+$/,
  options: [SHIFTS, SUBBANDS],
  owns: (codebook) => "combination" in codebook && codebook.combination > 0,
};
