// A module's self-test is plain data: calls to make, and what each must return and write. Any runtime can play it.

import type { Q15Channels } from "../../mobile/channels.js";
import { channelCount } from "../../mobile/channels.js";
import { type Answers, type Chosen, channelWords, noiseWords } from "./answers.js";

/** A number; or a buffer's address; or that address and so many bytes more. */
export type Argument = number | string | [buffer: string, offset: number];

export interface Step {
  call: string;
  args: Argument[];
  /** Without it, any result that is no error code will do. */
  returns?: number;
  /** The words with which each of these buffers must then begin. */
  writes?: Record<string, number[]>;
}

/** So many zero bytes; or these words; or a file of the export. */
export type Buffer = number | Argument[] | { file: string };

export interface Script {
  name: string;
  buffers: Record<string, Buffer>;
  steps: Step[];
}

export const step = (call: string, args: Argument[], expected: Pick<Step, "returns" | "writes"> = {}): Step => ({
  call,
  args,
  ...expected,
});

/** Every channel of some answers, and their noises. */
export function channelBuffers({ chosen }: Answers): Record<string, Buffer> {
  return { channels: chosen.subbands.flatMap(channelWords), noises: chosen.subbands.flatMap(noiseWords) };
}

/** The arguments for `count` of those channels, from number `first` on. */
export function someChannels({ tx, rx }: Q15Channels, first: number, count: number): Argument[] {
  return [["channels", 4 * rx * tx * first], ["noises", 4 * first], count];
}

/** Fills the buffer "subband" with the estimates of subband t. */
export function addSubband({ subbands }: Chosen, t: number): Step[] {
  const own = subbands[t];
  const count = channelCount(own);
  return [
    step("qbc_subband_begin", ["subband", own.tx]),
    step("qbc_subband_add", ["subband", own.rx, ...someChannels(own, t * count, count), "workspace"]),
  ];
}

/** What a search for one subband writes after its index: its status, its error and its codeword. */
export function choiceWords(index: number, { errorsQ30, codewords }: Chosen): number[] {
  return [index, 0, errorsQ30[0], ...codewords[0]];
}
