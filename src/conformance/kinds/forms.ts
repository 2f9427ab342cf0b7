// The two kinds of set whose search works on a form. A subband case has many estimates, and a staged case one.

import { packSamples, unpackSamples } from "../../math/q15.js";
import { matrixWords, modelledForm } from "../../mobile/bit-true.js";
import { reportAt } from "../../mobile/decisions.js";
import { schemeOf } from "../../schemes/schemes.js";
import { makeFormEdges } from "../cases/form-edges.js";
import { type FormCase, type FormKind, GRID, makeFormCases } from "../cases/forms.js";
import type { Kind } from "../sets/pipeline.js";
import { combinedWords, RECEPTION_STAGES, receptionLengths, receptionWords } from "./words.js";

/** A report takes this many words in a file, padded with zeros. */
const REPORT_WORDS = 4;

/** The first byte goes in the top of the first word, so that the hex digits read as the report's do. */
function reportWords(report: ArrayLike<number>): Uint32Array {
  const view = new DataView(Uint8Array.from({ length: 4 * REPORT_WORDS }, (_, i) => report[i] ?? 0).buffer);
  return Uint32Array.from({ length: REPORT_WORDS }, (_, i) => view.getUint32(4 * i));
}

function formKind(name: FormKind, choiceStages: string[]): Kind<FormCase> {
  return {
    name,
    format: `qbc-${name}-vectors`,
    fields: [
      "tx",
      "rx",
      "codewords",
      "codebook_at",
      "seeded",
      "seed",
      "estimates",
      "headroom",
      "bits",
      "rank",
      "width",
    ],
    inputs: ["codebook", "channel", "noise", "samples"],
    stages: ["form", ...choiceStages, ...RECEPTION_STAGES, "combined", "saturated"],
    intermediates: ["form"],
    storages: { staged: ({ list }) => !list, stored: ({ list }) => !!list, indexed: ({ list }) => !!list },
    cases(request) {
      const edges = request.kernel && makeFormEdges(name, request, request.kernel);
      return { ...edges, cases: [...makeFormCases(name, request), ...(edges?.cases ?? [])] };
    },
    write: ({ channels: { values, noiseQ23 }, samples, headroom }) => [
      { estimates: noiseQ23.length, headroom },
      { channel: packSamples(values), noise: noiseQ23, samples: packSamples(samples) },
    ],
    read: ({ tx, rx, estimates, headroom }, next) => ({
      channels: {
        tx,
        rx,
        values: unpackSamples(next("channel", estimates * rx * tx)),
        noiseQ23: next("noise", estimates),
      },
      samples: unpackSamples(next("samples", rx * GRID.symbols * GRID.blockSize * estimates)),
      headroom,
    }),
    lengths: ({ channels: { tx, rx, noiseQ23 }, samples }) => ({
      ...{ form: 2 * tx * tx, index: 1, report: REPORT_WORDS, codeword: tx, subband_error: 1 },
      ...{ ...receptionLengths(rx, noiseQ23.length), combined: samples.length / (2 * rx), saturated: 1 },
    }),
    run({ mobile }, { codebook, channels, samples, headroom }) {
      const count = channels.noiseQ23.length;
      const subbands = name === "subband" ? mobile.decideSubbands(channels, { subband: count }) : undefined;
      const decisions = subbands ?? mobile.decide(channels);
      const grid = { subcarriers: GRID.blockSize * count, blockSize: GRID.blockSize, headroom };
      return {
        index: "index" in decisions ? decisions.index : new Uint32Array(1),
        report: reportWords("report" in decisions ? decisions.report : []),
        codeword: packSamples(mobile.lookUp(reportAt(schemeOf(codebook), decisions, 0))),
        subband_error: Uint32Array.from(subbands?.subbandError ?? [], (error) => error * 2 ** 30),
        ...receptionWords(decisions),
        ...combinedWords(mobile.combineGrid(decisions.weights, samples, grid)),
      };
    },
    unseen: {
      stages: ["form"],
      words: ({ channels }) => ({ form: matrixWords(modelledForm(channels) ?? [], channels.tx, channels.tx) }),
    },
  };
}

export const STAGED_SET = formKind("staged", ["report", "codeword"]);
export const SUBBAND_SET = formKind("subband", ["index", "report", "codeword", "subband_error"]);
