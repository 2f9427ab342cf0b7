// An NR report's codebook, as it is exported.

import type { Deployment } from "../../deploy/deployment.js";
import type { SchemeFirmware } from "../../deploy/scheme-firmware.js";
import type { Answers } from "../../deploy/self-test/answers.js";
import { type Argument, addSubband, type Script, step } from "../../deploy/self-test/script.js";
import { schemeHeader } from "../../deploy/templates.js";
import { channelCount } from "../../mobile/channels.js";
import type { Scheme } from "../scheme.js";
import { nrCarrierCodebook } from "./carrier-codebook.js";
import { NR_ETYPE2, NR_TYPE1 } from "./scheme.js";
import { formWords } from "./vectors/kind.js";

const shiftsOf = ({ options }: Scheme): number => options.shifts ?? 1;

function script({ scheme, codebook: { tx }, workspaceBytes }: Deployment, { chosen }: Answers): Omit<Script, "name"> {
  const formBytes = 4 * tx * (tx + 1);
  const formAt = (t: number): Argument => ["forms", t * formBytes];
  const precoders = chosen.codewords.flat();
  return {
    buffers: {
      forms: scheme.grid.subbandsPerReport * formBytes,
      report: 4 * chosen.feedback.length,
      precoders: 4 * precoders.length,
    },
    steps: [
      step("qbc_form_bytes", [tx], { returns: formBytes }),
      step("qbc_nr_report_bytes", ["codebook"], { returns: scheme.format.reportBytes }),
      step("qbc_nr_workspace_bytes", ["codebook"], { returns: workspaceBytes }),
      ...chosen.subbands.flatMap((_, t) => [
        ...addSubband(chosen, t),
        step("qbc_subband_form", ["subband", formAt(t)]),
      ]),
      step("qbc_nr_search", ["codebook", shiftsOf(scheme), "forms", "report", "workspace"], {
        writes: { report: chosen.feedback },
      }),
      step("qbc_nr_decode", ["codebook", "report", scheme.format.reportBytes, "precoders", "workspace"], {
        writes: { precoders },
      }),
      ...chosen.errorsQ30.map((returns, t) =>
        step("qbc_form_error", [formAt(t), tx, ["precoders", 4 * tx * t], "workspace"], { returns }),
      ),
    ],
  };
}

const sizesOf = ({ scheme: { facts } }: Deployment): number[] =>
  [facts.n1, facts.n2, facts.subbands, facts.combination].map(Number);

export const NR_FIRMWARE: SchemeFirmware = {
  families: [NR_TYPE1.name, NR_ETYPE2.name],
  header: () => schemeHeader("nr"),
  cType: "qbc_nr_codebook",
  cFields: sizesOf,
  macros: (scheme) => ({
    NR_SUBBANDS: scheme.grid.subbandsPerReport,
    NR_SHIFTS: shiftsOf(scheme),
    REPORT_BYTES: scheme.format.reportBytes,
  }),
  calls: [
    "nr_search",
    "nr_decode",
    "nr_report_bytes",
    "nr_workspace_bytes",
    "form_bytes",
    "subband_form",
    "form_error",
  ].map((name) => `qbc_${name}`),
  inputWords: ({ grid: { subbandsPerReport: subbands } }, carrier) =>
    formWords(carrier, subbands, Math.ceil(channelCount(carrier) / subbands)),
  samples: () => ({
    type1: { codebook: nrCarrierCodebook({ n1: 2, n2: 1, subbands: 3 }) },
    etype2: { codebook: nrCarrierCodebook({ n1: 2, n2: 1, subbands: 5, combination: 2 }), options: { shifts: 2 } },
  }),
  descriptor: sizesOf,
  script,
};
