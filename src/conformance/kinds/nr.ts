// The NR kind of set: one carrier in each case, its report, and another report for the decoder alone.

import { many } from "../../math/lists.js";
import { packSamples, unpackSamples } from "../../math/q15.js";
import { matrixWords, modelledForm } from "../../mobile/bit-true.js";
import { type Q15Channels, sliceChannels } from "../../mobile/channels.js";
import { feedbackOf } from "../../mobile/decisions.js";
import { formOrIdentity } from "../../model/forms.js";
import { nrCarrierCodebook } from "../../schemes/nr/scheme.js";
import { type CarrierCase, makeCarrierCases } from "../cases/carriers.js";
import type { Kind } from "../sets/pipeline.js";

/** Each subband's form as the kernel keeps it: its upper triangle, row by row. */
export function formWords(channels: Q15Channels, subbands: number, subband: number): Uint32Array {
  const { tx } = channels;
  const forms = many(subbands, (t) =>
    formOrIdentity(modelledForm(sliceChannels(channels, t * subband, (t + 1) * subband)), tx),
  );
  const entries = forms.flatMap((form) => form.flatMap((row, j) => row.slice(j)));
  return matrixWords([entries], 1, entries.length);
}

export const NR_SET: Kind<CarrierCase> = {
  name: "nr",
  format: "qbc-nr-vectors",
  fields: ["n1", "n2", "subbands", "combination", "shifts", "rx", "estimates", "subband"],
  inputs: ["channel", "noise", "given"],
  stages: ["form", "report", "codeword", "subband_error", "decoded"],
  intermediates: ["form"],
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
  lengths: ({ codebook: { tx, subbands, reportBytes } }) => ({
    ...{ form: subbands * tx * (tx + 1), report: reportBytes, subband_error: subbands },
    ...{ codeword: subbands * tx, decoded: subbands * tx },
  }),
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
  unseen: {
    stages: ["form"],
    words: ({ channels, codebook, subband }) => ({ form: formWords(channels, codebook.subbands, subband) }),
  },
};
