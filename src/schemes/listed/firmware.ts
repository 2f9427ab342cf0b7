// A list of codewords, as it is exported.

import { seededCodebook } from "../../codebook/seeded.js";
import type { Deployment } from "../../deploy/deployment.js";
import type { SchemeFirmware } from "../../deploy/scheme-firmware.js";
import type { Answers } from "../../deploy/self-test/answers.js";
import { addSubband, choiceWords, type Script, someChannels, step } from "../../deploy/self-test/script.js";
import { schemeHeader } from "../../deploy/templates.js";
import { BAD_CODEWORD } from "../../kernel/abi.js";
import { LISTED } from "./scheme.js";

/** More than one group of 16, which the kernel searches in another way than the rest. */
const SAMPLE_CODEWORDS = 20;

function script(
  { codebook: { tx }, rx, workspaceBytes }: Deployment,
  { decided, chosen }: Answers,
): Omit<Script, "name"> {
  const records = decided.flatMap(({ record }) => record);
  const [index] = chosen.feedback;
  const choice = choiceWords(index, chosen);
  const channels = someChannels(decided[0].channels, 0, decided.length);
  return {
    buffers: {
      decisions: 4 * records.length,
      choice: 4 * choice.length,
      codeword: 4 * tx,
      one: 4 * tx,
      lone: [tx, 1, 0, "one", 0],
    },
    steps: [
      step("qbc_workspace_bytes", [tx, rx], { returns: workspaceBytes }),
      step("qbc_decide", ["codebook", rx, ...channels, "decisions", "workspace"], { writes: { decisions: records } }),
      ...addSubband(chosen, 0),
      step("qbc_subband_search", ["subband", "codebook", "choice", "workspace"], { writes: { choice } }),
      step("qbc_codeword", ["codebook", index, "codeword"], { writes: { codeword: chosen.codewords[0] } }),
      // A codebook of one codeword, which is zero until it is stored.
      step("qbc_check_codebook", ["lone"], { returns: BAD_CODEWORD }),
      step("qbc_store_codeword", ["lone", 0, "codeword"]),
      step("qbc_check_codebook", ["lone"]),
    ],
  };
}

export const LISTED_FIRMWARE: SchemeFirmware = {
  families: [LISTED.name],
  header: () => schemeHeader("listed"),
  cType: "qbc_codebook",
  cFields: ({ codebook, tree }, codewordsName, treeName) => [
    "QBC_TX",
    "QBC_CODEWORDS",
    `${codebook.seed ?? 0}u`,
    codewordsName,
    treeName,
    tree.byteLength,
  ],
  macros: ({ facts }) => ({ CODEWORDS: Number(facts.codewords) }),
  calls: ["decide", "workspace_bytes", "subband_search", "codeword", "store_codeword", "check_codebook"].map(
    (name) => `qbc_${name}`,
  ),
  samples: () => ({ list: { codebook: seededCodebook(4, SAMPLE_CODEWORDS) } }),
  descriptor: ({ codebook, scheme, codewords, tree }) => [
    codebook.tx,
    Number(scheme.facts.codewords),
    codebook.seed ?? 0,
    codewords.length > 0 ? "codewords" : 0,
    tree.length > 0 ? "tree" : 0,
  ],
  script,
};
