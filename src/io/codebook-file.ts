import { basename } from "node:path";
import { type Codebook, checkTableSize, givenCodebook } from "../codebook/codebook.js";
import { hasUnitNorms, layersIn } from "../codebook/structure.js";
import { InputError } from "../input-error.js";
import { MAX_TX } from "../limits.js";
import type { ArrayFile, NdArray } from "./array.js";
import { withFileBytes } from "./files.js";
import { batchIn } from "./layouts/array-file.js";
import { variablesIn } from "./layouts/variables.js";
import { parseArrayFile } from "./readers/open.js";

export const CODEBOOK_ORDERS = ["last", "first"] as const;

export interface CodebookFileOptions {
  /** M, where the channels or `--tx` give it. */
  tx?: number;
  codebookVar?: string;
  codebookAxes?: string;
  /** Which of several batch axes counts fastest. By default the last. */
  codebookOrder?: (typeof CODEBOOK_ORDERS)[number];
}

export interface CodebookFile {
  codebook: Codebook;
  /** How the file was read, and what may be wrong with that. */
  summary: string;
  warnings: string[];
}

const ANY_TX = Array.from({ length: MAX_TX - 1 }, (_, i) => i + 2);

/** A packing file lists every real part, then every imaginary part. */
function packingValues({ shape, re }: NdArray): Float64Array {
  const half = shape[0] / 2;
  if (!Number.isInteger(half))
    throw new InputError(`a packing needs an even count of numbers, not ${shape[0]}; fix the file`);
  return new Float64Array(2 * half).map((_, i) => re((i >> 1) + (i & 1) * half));
}

/** A packing does not state M, and 3 x 32 numbers also fill 4 x 24. Its name or its norms usually tell. */
function packingTx(values: Float64Array, name: string, wanted?: number): number {
  const [, namedTx, namedSize] = (/(\d+)x(\d+)/i.exec(name) ?? []).map(Number);
  const evident = 2 * namedTx * namedSize === values.length ? namedTx : ANY_TX.find((tx) => hasUnitNorms(values, tx));
  const tx = evident ?? wanted;
  if (tx === undefined) throw new InputError("a packing does not say how long its codewords are; give --tx");
  return tx;
}

function readPacking(file: ArrayFile, name: string, wanted?: number): CodebookFile | undefined {
  const [variable, ...others] = file.isText ? variablesIn(file.content) : [];
  if (variable?.kind !== "real" || variable.shape[1] !== 1 || others.length > 0) return undefined;
  const values = packingValues(variable.load());
  const tx = packingTx(values, name, wanted);
  if (tx !== (wanted ?? tx))
    throw new InputError(`this codebook is for ${tx} transmit antennas, not ${wanted}; choose one for ${wanted}`);
  return {
    codebook: givenCodebook(tx, values, name),
    summary: ["a packing", ...(file.notes ?? [])].join("; "),
    warnings: [],
  };
}

function codebookIn(file: ArrayFile, name: string, options: CodebookFileOptions): CodebookFile {
  const { tx: wanted, codebookOrder } = options;
  const batch = batchIn(file, {
    wanted: "codewords",
    variable: options.codebookVar,
    axes: options.codebookAxes,
    tx: wanted,
    reverseBatch: codebookOrder === "first",
  });
  const { tx, count, warnings } = batch;
  checkTableSize("the codebook", tx, count);
  const values = batch.read(0, count);
  const layers = layersIn(values, tx, batch.batchShape);
  const codebook = givenCodebook(tx, values, name);
  const hasSeveralAxes = batch.batchShape.filter((length) => length > 1).length > 1;
  if (layers)
    warnings.push(
      `these ${count} codewords look like ${count / layers} precoders of rank ${layers}, and a codeword has rank 1; if so, save one layer of each`,
    );
  if (hasSeveralAxes && file.isMatlab && !codebookOrder) {
    warnings.push(
      "its codewords are numbered with the last axis fastest, and MATLAB's W(:, k) counts the first fastest; give --codebook-order first for MATLAB's numbers, or last for these",
    );
  }
  return {
    codebook,
    summary: batch.source + (hasSeveralAxes ? `; numbered with the ${codebookOrder ?? "last"} axis fastest` : ""),
    warnings,
  };
}

export function readCodebookFile(path: string, options: CodebookFileOptions = {}): Promise<CodebookFile> {
  return withFileBytes(path, async (bytes) => {
    const file = await parseArrayFile(bytes, path);
    const name = basename(path);
    const { codebook, summary, warnings } = readPacking(file, name, options.tx) ?? codebookIn(file, name, options);
    return { codebook, summary: `${codebook.size} codewords, ${codebook.tx} tx, from ${summary}`, warnings };
  });
}
