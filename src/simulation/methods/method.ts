// A method is one way to run the downlink: what the mobiles feed back, and how the access point uses that.
// The rest of the simulation knows only this interface.

import type { Scheduler } from "../../access-point/scheduling.js";
import type { Matrix } from "../../math/matrix.js";
import type { Random } from "../../math/random.js";
import type { Vector } from "../../math/vector.js";
import type { QuantizeOptions } from "../../mobile/channels.js";
import type { Quantizer, SubspaceQuantizer } from "../quantizers.js";

/** What a method may know of a scenario. */
export interface Setting {
  tx: number;
  rx: number;
  users: number;
  snrDb: number;
  bits: number;
  subband?: number;
  /** Present where the mobiles have a named codebook. */
  codebook?: { subbands: number };
}

/** What a mobile settles on for one stream. */
export interface Offer {
  codeword: Vector;
  /** For each channel of the subband. */
  weights: Vector[];
  /** Where the report is used later: the weights for the channels as the mobile then knows them. */
  laterWeights?: Vector[];
}

/** A mobile in float64, on unrounded channels. */
export interface SimulatedMobile {
  /** For each subband, an offer for each stream that it could take. */
  report(subbands: Matrix[][], codebook: Quantizer): Offer[][];
  /** Its weights on a later channel, for offer number `stream`. */
  receive(channel: Matrix, offer: Offer, stream: number): Vector;
}

/** The access point schedules among the mobiles' offers, and zero-forces on their codewords. */
interface ByStreams {
  by: "streams";
  mobile(setting: Setting): SimulatedMobile;
  /** The scheduler where none is asked for. */
  scheduler?: Scheduler;
}

/** It serves M/N mobiles with N streams each, by block diagonalization on their subspaces. */
interface BySubspaces {
  by: "subspaces";
  /** `size` is that of a codebook to search. Without it, the codebook is emulated. */
  quantizer(setting: Setting, size: number | undefined, random: Random): SubspaceQuantizer;
}

/** A rate that follows from the channels alone. */
interface ByFormula {
  by: "formula";
  sumRate(channels: Matrix[], power: number): number;
}

export interface Feedback {
  /** Whether the paper's appendix can stand in for a random codebook of these bits. */
  canEmulate(setting: Setting): boolean;
  /** How many codewords a mobile feeds back, among which it shares its bits. By default 1. */
  codewords?(rx: number): number;
  /** How many vectors make up a codeword. Its scaled bits are so many times as many. By default 1. */
  vectors?(rx: number): number;
}

export interface MethodRules {
  downlink: ByStreams | BySubspaces | ByFormula;
  /** Absent where the access point knows every channel. */
  feedback?: Feedback;
  /** Present where the kernel computes the method: how the channels are quantized for it. */
  onKernel?(snrDb: number): QuantizeOptions;
  /** Whether it is the same as any other such method where a mobile has one antenna. */
  isCombiner?: boolean;
  /** Its time for a mobile, against the usual. */
  effort?: number;
  /** These refuse what it has no rule for. */
  checkShape?(tx: number, rx: number): void;
  check?(setting: Setting): void;
}
