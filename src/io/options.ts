// The options that say which channels and which codebook a run takes.

import { DEFAULT_TX, defaultRx } from "../limits.js";
import { alsoIdle, choice, NUMBER, type OptionRow } from "../options/option.js";
import type { AnyCodebook } from "../schemes/codebooks.js";
import { familyOf, schemeOptions } from "../schemes/schemes.js";
import { CODEBOOK_ORDERS } from "./codebook-file.js";

/** What a run has opened. */
export interface Opened {
  hasChannelFile: boolean;
  hasCodebookFile: boolean;
  codebooks: AnyCodebook[];
}

export const SHAPE_OPTIONS: OptionRow[] = [
  {
    name: "tx",
    value: "M",
    type: NUMBER,
    help: "transmit antennas; with --rx, picks a file's axes",
    usually: `those of a file or codebook, or ${DEFAULT_TX}`,
  },
  {
    name: "rx",
    value: "N",
    type: NUMBER,
    help: "receive antennas; splits a matrix of rows into channels",
    usually: `those of a file, or ${defaultRx(DEFAULT_TX)}`,
  },
];

export const CHANNEL_FILE_OPTIONS: OptionRow<Opened>[] = alsoIdle(
  [
    { name: "var", value: "path", help: "the variable that holds the channels, such as chan.coeff; or two, as RE,IM" },
    { name: "axes", value: "names", help: "the file's axes, such as rx,tx,_ or _,t,f,rx,tx" },
    { name: "txAntennas", value: "list", type: NUMBER, help: "take only these, counted from 0: 0,1,2 or 0:2" },
    { name: "rxAntennas", value: "list", type: NUMBER, help: "the same for the receive antennas" },
    { name: "tones", value: "list", type: NUMBER, help: "the same for the subcarriers, on the axis f" },
  ],
  ({ hasChannelFile }: Opened) => !hasChannelFile && "without a file of channels; drop it, or name one",
);

export const CODEBOOK_FILE_OPTIONS: OptionRow<Opened>[] = alsoIdle(
  [
    { name: "codebookVar", value: "name", help: "the variable that holds the codebook" },
    { name: "codebookAxes", value: "names", help: "the codebook's axes: _,tx or tx,_" },
    {
      name: "codebookOrder",
      noun: "the codebook's order",
      value: "axis",
      type: choice(CODEBOOK_ORDERS),
      help: "which of several batch axes counts fastest",
      usually: "last; MATLAB's is first",
    },
  ],
  ({ hasCodebookFile }: Opened) => !hasCodebookFile && "unless the codebook is a file; drop it, or name one",
);

/** Every scheme's options. Each is idle where none of a run's codebooks takes it. */
export function searchOptions(): OptionRow<Opened>[] {
  return schemeOptions().flatMap((row) =>
    alsoIdle([row], ({ codebooks }: Opened) => {
      if (codebooks.some((codebook) => familyOf(codebook).options.includes(row))) return undefined;
      if (codebooks.length === 0) return "without a codebook that takes it; drop it";
      return `with the codebook ${codebooks.map(({ name }) => name).join(" or ")}; drop it`;
    }),
  );
}
