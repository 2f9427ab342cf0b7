// A staged codebook, searched stage by stage. The report lists each stage's choice.

import { fewestVectors } from "../../codebook/search.js";
import { checkObject, InputError } from "../../input-error.js";
import { type KernelInstance, NOWHERE } from "../../kernel/abi.js";
import { choiceBytes, DESCRIPTOR_BYTES, readChoice } from "../../kernel/records.js";
import type { AnyCodebook, SearchOptions } from "../codebooks.js";
import { FLAT_GRID } from "../grid.js";
import type { Family, KernelSearch, LoadOptions, Scheme } from "../scheme.js";
import { SHORT_ECHOES } from "../scheme.js";
import { DEFAULT_WIDTH, type StagedCodebook, stagedCodebook, stagedTable } from "./codebook.js";
import { stagedSearch } from "./float-search.js";
import { decodeReport, searchStaged } from "./model.js";
import { searchStaged16 } from "./model16.js";
import { CODEBOOK_RANK, DEFAULT_PRECISION, STAGED_SEARCH_OPTIONS } from "./options.js";
import { allowedErrorAt16, resolutionWarning } from "./resolution.js";

/** Whether a codebook is staged. Its mobile's decisions then have a `report`, and no `index`. */
export function isStagedCodebook(codebook: AnyCodebook): codebook is StagedCodebook {
  checkObject("the codebook", codebook, "one from readCodebook");
  return STAGED.owns(codebook);
}

/** The calls that differ with the search's precision. */
export function callsAt(precision: number): Record<"workspaceBytes" | "decide" | "search", `qbc_${string}`> {
  const staged = precision === 16 ? "staged16" : "staged";
  return {
    workspaceBytes: `qbc_${staged}_workspace_bytes`,
    decide: `qbc_${staged}_decide`,
    search: `qbc_subband_search_${staged}`,
  };
}

function load(
  codebook: StagedCodebook,
  { width, precision }: { width: number; precision: number },
  kernel: KernelInstance,
  { rx, storage }: LoadOptions,
): KernelSearch {
  if (storage !== undefined)
    throw new InputError("a staged codebook is held in one way, as its table; drop the storage");
  const calls = callsAt(precision);
  const descriptor = kernel.allocate(DESCRIPTOR_BYTES);
  const codewords = kernel.place(stagedTable(codebook));
  kernel.words(descriptor, 3).set([codebook.tx, codebook.bits, codewords.address]);
  const workspaceBytes = kernel.call(calls.workspaceBytes, descriptor, rx, width);
  return {
    storage: STAGED.name,
    descriptor,
    codewords,
    tree: NOWHERE,
    workspaceBytes,
    subbandWorkspaceBytes: () => workspaceBytes,
    decide: ({ channels, noises, count, reports, records, workspace }) =>
      kernel.call(calls.decide, descriptor, width, rx, channels, noises, count, reports, records, workspace),
    search(subband, choice, workspace) {
      const report = choice + choiceBytes(codebook.tx);
      kernel.call(calls.search, subband, descriptor, width, report, choice, workspace);
      return {
        report: kernel.bytes(report, codebook.reportBytes).slice(),
        choices: [readChoice(kernel, choice, codebook.tx)],
      };
    },
    decode(report, out, spare, workspace) {
      kernel.bytes(spare, report.length).set(report);
      kernel.call("qbc_staged_decode", descriptor, spare, report.length, out, workspace);
    },
  };
}

function stagedScheme(
  codebook: StagedCodebook,
  { width = DEFAULT_WIDTH, precision = DEFAULT_PRECISION }: SearchOptions,
): Scheme {
  const isNarrow = precision === 16;
  const search = isNarrow ? searchStaged16 : searchStaged;

  const { tx, bits, rank, seed, reportBytes } = codebook;
  const products = bits * (width + tx / 2);
  return {
    family: STAGED.name,
    codebook,
    options: isNarrow ? { width, precision } : { width },
    facts: { bits, rank, seed },
    vectorKind: "staged",
    grid: FLAT_GRID,
    channels: SHORT_ECHOES,
    warning: ({ rx }) => (isNarrow ? resolutionWarning(codebook, width, rx) : undefined),
    format: {
      bits,
      field: "report",
      reportBytes,
      codewordsQ15: (report) => [codebook.codewordQ15(report)],
      codewords: (report) => [codebook.codeword(report)],
    },
    engines: {
      float() {
        const find = stagedSearch(codebook, width);
        return ([aim]) => {
          const report = find(fewestVectors(aim, tx));
          return { report, codewords: [codebook.codeword(report)] };
        };
      },
      exact: () => ({
        search: ([form]) => (form ? search(form, codebook, width) : new Uint8Array(reportBytes)),
        decode: (report) => [decodeReport(codebook, report)],
      }),
      kernel: (kernel, options) => load(codebook, { width, precision }, kernel, options),
    },
    contents: {
      table: () => stagedTable(codebook),
      identity: () => stagedTable(codebook),
      save: () => ({ family: STAGED.name, tx, bits, rank, seed }),
    },
    contract: {
      isExhaustive: false,
      allowedError: isNarrow ? allowedErrorAt16 : undefined,
    },
    cost: {
      effort: 4 * products,
      nanoseconds: (rx) => ({
        float: products * (tx + rx) * 40 + 3000 * tx,
        wasm: products * (tx + rx) * 5 + 3000 * tx,
      }),
    },
  };
}

export const STAGED: Family<StagedCodebook> = {
  name: "staged",
  forms: "staged:B[:SEED]",
  names: /^staged:\d+(:\d+)?$/,
  options: [...STAGED_SEARCH_OPTIONS, CODEBOOK_RANK],
  open(name, { tx, rx, codebookRank }) {
    const [, bits, seed] = name.split(":").map(Number);
    return stagedCodebook({ tx, rx, bits, seed, rank: codebookRank });
  },
  owns: (codebook) => "steps" in codebook && "reportBytes" in codebook,
  schemeOf: stagedScheme,
  restore: ({ tx, bits, rank, seed }) =>
    stagedCodebook({ tx: Number(tx), bits: Number(bits), rank: Number(rank), seed: Number(seed) }),
};
