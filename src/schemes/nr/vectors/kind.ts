// The NR kind of set: one carrier in each case, its report, and another report for the decoder alone.

import { type Exact, fromSamples } from "../../../math/exact.js";
import { many } from "../../../math/lists.js";
import { packSamples, unpackSamples } from "../../../math/q15.js";
import { matrixWords, modelledForm } from "../../../mobile/bit-true.js";
import { type Q15Channels, sliceChannels } from "../../../mobile/channels.js";
import { feedbackOf } from "../../../mobile/decisions.js";
import { halvesOf } from "../../../mobile/quantize.js";
import { type Form, formErrorQ30, formOrIdentity } from "../../../model/forms.js";
import type { Kind, Words } from "../../../verify/vectors/pipeline.js";
import { nrCarrierCodebook } from "../carrier-codebook.js";
import { sizesOf } from "../codebook.js";
import { searchType1 } from "../model.js";
import { searchEtype2 } from "../model-search.js";
import { DEFAULT_SHIFTS } from "../options.js";
import { type CarrierCase, makeCarrierCases } from "./cases.js";

const SEARCH_STAGES = ["beam_metric", "start", "worth", "beam_form", "fitted", "cost"];
const INTERMEDIATES = ["form", ...SEARCH_STAGES];

const entryWords = (entries: Exact[]): Uint32Array => matrixWords([entries], 1, entries.length);
const wideWords = (values: bigint[]): Uint32Array => Uint32Array.from(values.flatMap(halvesOf));

/** As the kernel keeps a form: its upper triangle, row by row. */
function triangleWords(forms: Form[]): Uint32Array {
  return entryWords(forms.flatMap((form) => form.flatMap((row, j) => row.slice(j))));
}

function formsOf(channels: Q15Channels, subbands: number, subband: number): Form[] {
  const subbandAt = (t: number): Q15Channels => sliceChannels(channels, t * subband, (t + 1) * subband);
  return many(subbands, (t) => formOrIdentity(modelledForm(subbandAt(t)), channels.tx));
}

export function formWords(channels: Q15Channels, subbands: number, subband: number): Uint32Array {
  return triangleWords(formsOf(channels, subbands, subband));
}

function searchWords({ codebook, options }: CarrierCase, forms: Form[]): Words {
  const sizes = sizesOf(codebook);
  if (!codebook.combination) {
    const { report, beamMetrics } = searchType1(sizes, forms);
    return { report: Uint32Array.from(report), beam_metric: wideWords(beamMetrics) };
  }
  const trace = searchEtype2(sizes, options?.shifts ?? DEFAULT_SHIFTS, forms);
  return {
    report: Uint32Array.from(trace.report),
    start: entryWords(trace.starts.flat()),
    worth: wideWords(trace.worths),
    beam_form: triangleWords(trace.beamForms),
    fitted: entryWords(trace.fitted.flat(2)),
    cost: wideWords(trace.costs),
  };
}

/** Every stage, from one run of the model's slow search. The other type's stages have no words. */
function modelledWords(testCase: CarrierCase): Words {
  const { codebook, channels, subband, given } = testCase;
  const forms = formsOf(channels, codebook.subbands, subband);
  const searched = searchWords(testCase, forms);
  const codewords = codebook.codewordsQ15(Uint8Array.from(searched.report));
  const packed = (precoders: Int16Array[]): Uint32Array =>
    packSamples(Int16Array.from(precoders.flatMap((w) => [...w])));
  return {
    ...Object.fromEntries(SEARCH_STAGES.map((stage) => [stage, new Uint32Array(0)])),
    ...searched,
    form: triangleWords(forms),
    codeword: packed(codewords),
    subband_error: Uint32Array.from(forms, (form, t) => formErrorQ30(form, fromSamples(codewords[t]))),
    decoded: packed(codebook.codewordsQ15(given)),
  };
}

function lengthsOf({ codebook, options }: CarrierCase): Record<string, number> {
  const { tx, reportBytes } = codebook;
  const { N1, N2, N3, O1, O2, L } = sizesOf(codebook);
  const shifts = options?.shifts ?? DEFAULT_SHIFTS;
  const ofEtype2 = (words: number): number => (L > 0 ? words : 0);
  return {
    form: N3 * tx * (tx + 1),
    beam_metric: L > 0 ? 0 : 2 * N1 * O1 * N2 * O2,
    start: ofEtype2(2 * N3 * tx),
    worth: ofEtype2(2 * O1 * O2),
    beam_form: N3 * 2 * L * (2 * L + 1),
    fitted: shifts * N3 * 4 * L,
    cost: ofEtype2(2 * shifts),
    report: reportBytes,
    codeword: N3 * tx,
    subband_error: N3,
    decoded: N3 * tx,
  };
}

export const NR_SET: Kind<CarrierCase> = {
  name: "nr",
  format: "qbc-nr-vectors",
  fields: ["n1", "n2", "subbands", "combination", "shifts", "rx", "estimates", "subband"],
  inputs: ["channel", "noise", "given"],
  stages: [...INTERMEDIATES, "report", "codeword", "subband_error", "decoded"],
  intermediates: INTERMEDIATES,
  optional: SEARCH_STAGES,
  ignores: [],
  takesBatches: true,
  cases: makeCarrierCases,
  codebookOf: ({ n1, n2, subbands, combination }) => nrCarrierCodebook({ n1, n2, subbands, combination }),
  write: ({ channels: { values, noiseQ23 }, subband, given }) => [
    { estimates: noiseQ23.length, subband },
    { channel: packSamples(values), noise: noiseQ23, given: Uint32Array.from(given) },
  ],
  read({ n1, n2, subbands, combination, rx, estimates, subband }, next) {
    const { tx, reportBytes } = nrCarrierCodebook({ n1, n2, subbands, combination });
    const channels = {
      tx,
      rx,
      values: unpackSamples(next("channel", estimates * rx * tx)),
      noiseQ23: next("noise", estimates),
    };
    return { channels, subband, given: Uint8Array.from(next("given", reportBytes)) };
  },
  lengths: lengthsOf,
  run({ mobile }, { channels, subband, given }) {
    const decisions = mobile.decideSubbands(channels, { subband });
    const report = Uint8Array.from(feedbackOf(decisions));
    return {
      report: Uint32Array.from(report),
      codeword: packSamples(mobile.lookUp(report)),
      subband_error: Uint32Array.from(decisions.subbandError, (error) => error * 2 ** 30),
      decoded: packSamples(mobile.lookUp(given)),
    };
  },
  unseen: { stages: INTERMEDIATES, words: modelledWords },
};
