// What an export needs to know of a scheme. Each scheme says that in its own firmware.ts.

import type { Q15Channels } from "../mobile/channels.js";
import type { AnyCodebook, SearchOptions } from "../schemes/codebooks.js";
import type { Scheme } from "../schemes/scheme.js";
import type { Deployment } from "./deployment.js";
import type { Answers } from "./self-test/answers.js";
import type { Argument, Script } from "./self-test/script.js";

/** A small codebook, with which every export tests a scheme's calls. */
export interface Sample {
  codebook: AnyCodebook;
  options?: SearchOptions;
}

export interface SchemeFirmware {
  /** The names of the families that it serves. */
  families: string[];
  /** The text of qbc_scheme.h: the few C functions through which the self-test, the timer and Python use a scheme. */
  header(): string;
  /** The C type of `qbc_exported_codebook`. */
  cType: string;
  /** That object's fields, from the names of its arrays. */
  cFields(deployment: Deployment, codewords: string, tree: string): (string | number)[];
  /** For qbc_config.h, without the prefix QBC_. */
  macros(scheme: Scheme): Record<string, number>;
  /** The functions of the ABI that it needs, besides those that every scheme does. The first one decides. */
  calls: string[];
  /** In its exports, the function that each of these names runs. */
  standIns?(scheme: Scheme): Record<string, string>;
  /** The words that one decision starts from, where those are not its channels. */
  inputWords?(scheme: Scheme, channels: Q15Channels): Uint32Array;
  /** By the name under which the C self-test finds each one's answers. `exported` is the export's own scheme. */
  samples(exported: Scheme): Record<string, Sample>;
  /** More of them, for calls that only a whole module has. */
  moduleSamples?: Sample[];
  /** The words of the codebook's descriptor in a module. They may name the buffers "codewords" and "tree". */
  descriptor(deployment: Deployment): Argument[];
  /** Makes every one of its calls in a module, on the buffers that `codebookScript` describes. */
  script(deployment: Deployment, answers: Answers): Omit<Script, "name">;
}
