// A scheme is one way to feed back: a codebook, with its searches and its decoder. The rest of the harness knows
// only the interfaces of this file.

import type { Codebook } from "../codebook/codebook.js";
import type { KernelInstance, Region } from "../kernel/abi.js";
import type { Exact } from "../math/exact.js";
import type { Matrix } from "../math/matrix.js";
import type { Vector } from "../math/vector.js";
import type { Form } from "../model/forms.js";
import type { Match } from "../model/steps.js";
import type { AnyCodebook } from "./schemes.js";

/** What a mobile feeds back. An index is a report of four bytes, the lowest first. */
export type Report = Uint8Array;

export interface SearchOptions {
  /** For a staged codebook: how many partial sums the search keeps, from 1 to 64. By default 8. */
  width?: number;
  /** For a staged codebook: the bits of the search's words, 32 or 16. By default 32. */
  precision?: number;
  /** For enhanced Type II: how many delays within one tap the search tries, from 1 to 16. By default 4. */
  shifts?: number;
}

export const STORAGES = ["stored", "indexed", "generated"] as const;

/** How the kernel holds a list of codewords. Every choice gives the same bits. */
export type Storage = (typeof STORAGES)[number];

export interface LoadOptions {
  /** N, the number of receive antennas. */
  rx: number;
  /** By default "indexed" where a tree is faster, else "stored", and "generated" past 256 MiB. */
  storage?: Storage;
  /** How many searches there will be, where that is known. A tree does not repay its building in a few. */
  searches?: number;
  /** Gets the share that is done, while a large codebook's tree is built. */
  onProgress?(share: number): void;
}

/** Some flat channels in the kernel's memory, and the addresses for their results. */
export interface FlatCall {
  channels: number;
  noises: number;
  count: number;
  reports: number;
  records: number;
  workspace: number;
}

/** A codebook in a kernel's memory, and the calls that use it. Every number of a call is an address. */
export interface KernelSearch {
  storage: string;
  descriptor: number;
  /** The codewords, or the table that they are built from. */
  codewords: Region;
  tree: Region;
  /** For `decide` and `decode`. */
  workspaceBytes: number;
  /** For `search`, and for every other call on a subband. */
  subbandWorkspaceBytes(): number;
  /** The kernel's quick path for flat channels, where it has one. */
  decide?(call: FlatCall): void;
  /** Reads one subband record for each subband, and writes a choice record for each. `spare` has room for a report. */
  search(subbands: number, choices: number, spare: number, workspace: number): Report;
  /** Writes M samples for each subband. */
  decode(report: Report, out: number, spare: number, workspace: number): void;
}

/** The bit-true model's search and decoder. */
export interface ModelSearch {
  /** A subband with no signal has no form. */
  search(forms: (Form | undefined)[]): Report;
  /** For one channel with signal, where the scheme has a metric of its own for that. */
  searchBasis?(basis: Exact[][]): Match;
  decode(report: Report): Exact[][];
}

/**
 * Each subband's aim is some vectors v. The search seeks codewords w with a large Σ |vᴴw|². Where the vectors are
 * the bases of several channels, `wholes` counts those channels: the sum that a codeword with no error would have.
 */
export type FloatSearch = (aims: Matrix[], wholes?: number[]) => { report: Report; codewords: Vector[] };

/** A codebook as plain data, which can cross to a worker or into a page. */
export interface SavedCodebook extends Record<string, string | number | Int16Array | Float64Array | undefined> {
  family: string;
}

export interface Scheme {
  readonly family: string;
  readonly codebook: AnyCodebook;
  /** The options that apply to its search, with their defaults filled in. */
  readonly options: SearchOptions;
  /** The numbers that define the codebook, besides M, as manifests and results give them. */
  readonly facts: Record<string, number | undefined>;
  readonly bits: number;
  /** How many subbands one report covers: 1, or all those of a carrier. */
  readonly subbands: number;
  /** Whether a report is always that of a whole carrier, even of one with a single subband. */
  readonly coversCarrier?: boolean;
  /** The array that the codebook is made for, as "N1xN2". A CDL model takes it by default. */
  readonly panel?: string;
  /** Whether results show a report as a number or as bytes. */
  readonly field: "index" | "report";
  readonly reportBytes: number;
  /** Present where the codewords can be listed. */
  readonly list?: Codebook;
  /** Whether the search always finds the best report. If not, a rounding can send it another way. */
  readonly isExhaustive: boolean;
  /** How far apart two reports' mean errors may be and still count as a tie, where that is more than the usual. */
  readonly tieError?: number;
  /**
   * The highest mean error that its search may have, from float64's. Present where the two searches can part ways on
   * many channels, by a different method or by ties. The check then allows for chance too.
   */
  allowedError?(floatError: number): number;
  /** What to tell a user who cuts a carrier into subbands with it. */
  readonly subbandWarning?: string;
  /** What to tell a user whose options do not suit the codebook, with N receive antennas. */
  warning?(rx: number): string | undefined;
  /** About how many codewords an exhaustive search meets in the time of one search. */
  readonly effort: number;
  /** The kind of vector set that tries it by default. */
  readonly vectorKind: string;

  /** Roughly how long one search takes on a server, with each engine. */
  nanoseconds(rx: number): { float: number; wasm: number };
  /** The words of the codewords or of their table, in their own order. */
  table(): Uint32Array;
  /** Bytes that differ between any two codebooks of the family. */
  identity(): ArrayBufferView;
  /** With `rounded`, only the Q15 codewords are kept. */
  save(rounded: boolean): SavedCodebook;
  /** One codeword for each subband. Both refuse an illegal report. */
  codewordsQ15(report: Report): Int16Array[];
  codewords(report: Report): Vector[];
  /** A standard's own indices for a report, by name, where it has some. */
  parts?(report: Report): Record<string, number>;
  /** The same where some are lists, with the size of that report in the uplink. */
  pmi?(report: Report): { pmi: Record<string, number | number[] | number[][]>; bits: number };
  /** With `rounded`, it searches the codewords as the kernel sees them. */
  floatSearch(rounded: boolean): FloatSearch;
  model(): ModelSearch;
  load(kernel: KernelInstance, options: LoadOptions): KernelSearch;
}

/** What a codebook's name leaves open. */
export interface NameOptions {
  tx: number;
  rx: number;
  codebookRank?: number;
  /** Those of one carrier, where they are known. */
  subbands?: number;
}

/** The codebooks that share a scheme. */
export interface Family<C extends AnyCodebook = AnyCodebook> {
  name: string;
  /** The forms of its names, for people, and a pattern that matches them. */
  forms: string;
  names: RegExp;
  /** The options, in camel case, that only some families take. */
  options: string[];
  checkOptions?(options: SearchOptions): void;
  /** `name` is in lower case. */
  open(name: string, options: NameOptions): C;
  owns(codebook: AnyCodebook): boolean;
  schemeOf(codebook: C, options: SearchOptions): Scheme;
  restore(saved: SavedCodebook): C;
}

export function reportOfIndex(index: number): Report {
  return Uint8Array.of(index, index >> 8, index >> 16, index >> 24);
}

export function indexOfReport(report: Report): number {
  return (report[0] | (report[1] << 8) | (report[2] << 16) | (report[3] << 24)) >>> 0;
}

export function isSameReport(a: Report, b: Report): boolean {
  return a.every((byte, i) => byte === b[i]);
}
