// A scheme is one way to feed back: a codebook, with its searches and its decoder. The rest of the harness knows
// only the interfaces of this file.

import type { Codebook } from "../codebook/codebook.js";
import type { KernelInstance, Region } from "../kernel/abi.js";
import type { Choice } from "../kernel/records.js";
import type { Exact } from "../math/exact.js";
import type { Matrix } from "../math/matrix.js";
import type { Vector } from "../math/vector.js";
import type { Form } from "../model/forms.js";
import type { Match } from "../model/steps.js";
import type { OptionRow } from "../options/option.js";
import type { AnyCodebook, SearchOptions } from "./codebooks.js";
import type { Grid } from "./grid.js";
import type { Report } from "./report.js";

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
  /** Reads one subband record for each subband. `spare` has room for a report, and a choice record for each. */
  search(subbands: number, spare: number, workspace: number): { report: Report; choices: Omit<Choice, "index">[] };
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

/** What a report is, and what it means. */
export interface ReportFormat {
  /** Whether results show a report as a number or as bytes. */
  readonly field: "index" | "report";
  readonly reportBytes: number;
  readonly bits: number;
  /** One codeword for each subband. Both refuse an illegal report. */
  codewordsQ15(report: Report): Int16Array[];
  codewords(report: Report): Vector[];
  /** A standard's own indices for a report, by name, where it has some. */
  parts?(report: Report): Record<string, number>;
  /** The same where some are lists, with the bits that they take. */
  pmi?(report: Report): { pmi: Record<string, number | number[] | number[][]>; bits: number };
}

/** The three searches, which judge each other. */
export interface Engines {
  /** With `rounded`, it searches the codewords as the kernel sees them. */
  float(rounded: boolean): FloatSearch;
  exact(): ModelSearch;
  kernel(kernel: KernelInstance, options: LoadOptions): KernelSearch;
}

/** The codebook as data. */
export interface Contents {
  /** Present where the codewords can be listed. */
  readonly list?: Codebook;
  /** The words of the codewords or of their table, in their own order. */
  table(): Uint32Array;
  /** Bytes that differ between any two codebooks of the family. */
  identity(): ArrayBufferView;
  /** With `rounded`, only the Q15 codewords are kept. */
  save(rounded: boolean): SavedCodebook;
}

/** How near to float64 the kernel's search promises to be. */
export interface Contract {
  /** Whether the search always finds the best report. If not, a rounding can send it another way. */
  readonly isExhaustive: boolean;
  /** How far apart two reports' mean errors may be and still count as a tie, where that is more than the usual. */
  readonly tieError?: number;
  /**
   * The highest mean error that its search may have, from float64's. Present where the two searches can part ways on
   * many channels, by a different method or by ties. The check then allows for chance too.
   */
  allowedError?(floatError: number): number;
}

/** Rough figures, by which a command sizes its work. */
export interface Cost {
  /** About how many codewords an exhaustive search meets in the time of one search. */
  readonly effort: number;
  /** How long one search takes on a server, with each engine. */
  nanoseconds(rx: number): { float: number; wasm: number };
}

/** The carriers that a command draws for a scheme, where the user names none. */
export interface UsualChannels {
  channelModel: string;
  delaySpread?: number;
  /** The array that the codebook is made for, as "N1xN2". A CDL model takes it by default. */
  panel?: string;
  /** The estimates in each subband, where the grid needs subbands. */
  perSubband?: number;
}

export const SHORT_ECHOES: UsualChannels = { channelModel: "tdl-a", delaySpread: 30 };

export interface Scheme {
  readonly family: string;
  readonly codebook: AnyCodebook;
  /** The options that apply to its search, with their defaults filled in. */
  readonly options: SearchOptions;
  /** The numbers that define the codebook, besides M, as manifests and results give them. */
  readonly facts: Record<string, number | undefined>;
  /** The least that one report covers. */
  readonly grid: Grid;
  readonly format: ReportFormat;
  readonly engines: Engines;
  readonly contents: Contents;
  readonly contract: Contract;
  readonly cost: Cost;
  readonly channels: UsualChannels;
  /** The kind of vector set that tries it by default. */
  readonly vectorKind: string;
  /** What to tell a user who has N receive antennas, and who may cut a carrier into several subbands. */
  warning?(use: { rx: number; isCut: boolean }): string | undefined;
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
  /** Its own options: those of its search, and those that its name leaves open. */
  options: OptionRow[];
  /** `name` is in lower case. */
  open(name: string, options: NameOptions): C;
  owns(codebook: AnyCodebook): boolean;
  schemeOf(codebook: C, options: SearchOptions): Scheme;
  restore(saved: SavedCodebook): C;
}
