// A staged codebook, as it is exported. An export has one of the two searches, under the usual names.

import type { Deployment } from "../../deploy/deployment.js";
import type { Sample, SchemeFirmware } from "../../deploy/scheme-firmware.js";
import type { Answers } from "../../deploy/self-test/answers.js";
import { addSubband, choiceWords, type Script, someChannels, step } from "../../deploy/self-test/script.js";
import { schemeHeader } from "../../deploy/templates.js";
import type { Scheme } from "../scheme.js";
import { stagedCodebook } from "./codebook.js";
import { callsAt, STAGED } from "./scheme.js";

const USUAL = callsAt(32);

const precisionOf = ({ options }: Scheme): number => options.precision ?? 32;

function script(deployment: Deployment, { decided, chosen }: Answers): Omit<Script, "name"> {
  const { scheme, rx, workspaceBytes } = deployment;
  const width = Number(scheme.options.width);
  const choice = choiceWords(0, chosen);
  const [codeword] = chosen.codewords;
  const [{ channels, feedback, record }] = decided;
  const calls = callsAt(precisionOf(scheme));
  const searches = [
    step(calls.workspaceBytes, ["codebook", rx, width], { returns: workspaceBytes }),
    ...decided.map((own, i) =>
      step(calls.decide, ["codebook", width, rx, ...someChannels(channels, i, 1), "report", "decision", "workspace"], {
        writes: { report: own.feedback, decision: own.record },
      }),
    ),
    ...addSubband(chosen, 0),
    step(calls.search, ["subband", "codebook", width, "report", "choice", "workspace"], {
      writes: { report: chosen.feedback, choice },
    }),
  ];
  return {
    buffers: {
      report: 4 * feedback.length,
      decision: 4 * record.length,
      choice: 4 * choice.length,
      codeword: 4 * codeword.length,
    },
    steps: [
      ...searches,
      step("qbc_staged_decode", ["codebook", "report", scheme.format.reportBytes, "codeword", "workspace"], {
        writes: { codeword },
      }),
    ],
  };
}

function sampleAt(precision: number): Sample {
  return { codebook: stagedCodebook({ tx: 4, rx: 2, bits: 12 }), options: { width: 3, precision } };
}

export const STAGED_FIRMWARE: SchemeFirmware = {
  families: [STAGED.name],
  header: () => schemeHeader("staged"),
  cType: "qbc_staged_codebook",
  cFields: (_, table) => ["QBC_TX", "QBC_STAGED_BITS", table],
  macros: (scheme) => ({
    STAGED_BITS: scheme.format.bits,
    REPORT_BYTES: scheme.format.reportBytes,
    WIDTH: Number(scheme.options.width),
    PRECISION: precisionOf(scheme),
  }),
  calls: [USUAL.decide, USUAL.workspaceBytes, USUAL.search, "qbc_staged_decode"],
  standIns(scheme) {
    const own = callsAt(precisionOf(scheme));
    return { [USUAL.decide]: own.decide, [USUAL.workspaceBytes]: own.workspaceBytes, [USUAL.search]: own.search };
  },
  samples: (exported) => ({ staged: sampleAt(precisionOf(exported)) }),
  moduleSamples: [sampleAt(16)],
  descriptor: ({ codebook, scheme }) => [codebook.tx, scheme.format.bits, "codewords"],
  script,
};
