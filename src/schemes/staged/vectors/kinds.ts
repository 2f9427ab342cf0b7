// The kinds of set whose search works on a form. A subband case has many estimates, and a staged case one.
// Each has a twin for the staged search in 16 bits.

import { checkShape } from "../../../limits.js";
import { packSamples, unpackSamples } from "../../../math/q15.js";
import { matrixWords, modelledForm } from "../../../mobile/bit-true.js";
import { reportAt } from "../../../mobile/decisions.js";
import type { Form } from "../../../model/forms.js";
import {
  combinedWords,
  RECEPTION_STAGES,
  receptionLengths,
  receptionWords,
} from "../../../verify/vectors/kinds/words.js";
import { type Kind, listOfFields } from "../../../verify/vectors/pipeline.js";
import type { AnyCodebook } from "../../codebooks.js";
import { schemeOf } from "../../schemes.js";
import { stagedCodebook } from "../codebook.js";
import { narrowForm } from "../model16.js";
import { type FormCase, type FormKind, GRID, makeFormCases } from "./cases.js";
import { makeFormEdges } from "./edges.js";

/** A report takes this many words in a file, padded with zeros. */
const REPORT_WORDS = 4;

/** The first byte goes in the top of the first word, so that the hex digits read as the report's do. */
function reportWords(report: ArrayLike<number>): Uint32Array {
  const view = new DataView(Uint8Array.from({ length: 4 * REPORT_WORDS }, (_, i) => report[i] ?? 0).buffer);
  return Uint32Array.from({ length: REPORT_WORDS }, (_, i) => view.getUint32(4 * i));
}

/** A staged codebook follows from its fields. A subband set has lists too. */
function codebookOf(fields: Record<string, number>, tables: Uint32Array): AnyCodebook {
  const { tx, rx, bits, rank, seed } = fields;
  checkShape(tx, rx);
  return bits > 0 ? stagedCodebook({ tx, bits, rank, seed }) : listOfFields(fields, tables);
}

function formKind(kind: FormKind, choiceStages: string[]): Kind<FormCase> {
  const name = `${kind.over}${kind.precision ?? ""}`;
  const forms = kind.precision ? ["form", "narrow_form"] : ["form"];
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
      ...(kind.precision ? ["precision"] : []),
    ],
    inputs: ["codebook", "channel", "noise", "samples"],
    stages: [...forms, ...choiceStages, ...RECEPTION_STAGES, "combined", "saturated"],
    intermediates: forms,
    storages: {
      staged: ({ contents: { list } }) => !list,
      stored: ({ contents: { list } }) => !!list,
      indexed: ({ contents: { list } }) => !!list,
    },
    ignores: kind.over === "subband" ? [] : ["subband"],
    codebookOf,
    takesBatches: kind.over === "subband",
    cases(request) {
      const edges = request.kernel && makeFormEdges(kind, request, request.kernel);
      return { ...edges, cases: [...makeFormCases(kind, request), ...(edges?.cases ?? [])] };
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
      form: 2 * tx * tx,
      narrow_form: 2 * tx * tx,
      index: 1,
      report: REPORT_WORDS,
      codeword: tx,
      subband_error: 1,
      ...receptionLengths(rx, noiseQ23.length),
      combined: samples.length / (2 * rx),
      saturated: 1,
    }),
    run({ mobile }, { codebook, channels, samples, headroom }) {
      const count = channels.noiseQ23.length;
      const subbands = kind.over === "subband" ? mobile.decideSubbands(channels, { subband: count }) : undefined;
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
      stages: forms,
      words({ channels }) {
        const form = modelledForm(channels);
        const words = (matrix: Form = []): Uint32Array => matrixWords(matrix, channels.tx, channels.tx);
        return { form: words(form), narrow_form: words(kind.precision && form && narrowForm(form)) };
      },
    },
  };
}

export const STAGED_SET = formKind({ over: "staged" }, ["report", "codeword"]);
export const SUBBAND_SET = formKind({ over: "subband" }, ["index", "report", "codeword", "subband_error"]);
export const STAGED16_SET = formKind({ over: "staged", precision: 16 }, ["report", "codeword"]);
export const SUBBAND16_SET = formKind({ over: "subband", precision: 16 }, ["report", "codeword", "subband_error"]);
