// Chooses a writer by a file's extension.

import { extname } from "node:path";
import { InputError } from "../../input-error.js";
import { type Chunks, checkOutput, writeFile } from "../files.js";
import { matChunks } from "./mat.js";
import { npyChunks, npzChunks } from "./npz.js";
import type { Results } from "./results.js";
import { csvChunks, inChunks, jsonChunks } from "./text.js";

type Writers = Record<string, (results: Results) => Chunks>;

const RESULT_WRITERS: Writers = { ".npz": npzChunks, ".mat": matChunks, ".csv": csvChunks, ".json": jsonChunks };

function* longForm({ columns: [{ values, width = 1 }] }: Results): Generator<string> {
  yield "codeword,tx,re,im\n";
  yield* inChunks(
    values.length / 2,
    (i) => `${Math.floor(i / width)},${i % width},${values[2 * i]},${values[2 * i + 1]}\n`,
  );
}

function packing({ columns: [{ values }] }: Results): Chunks {
  const half = values.length / 2;
  return inChunks(values.length, (i) => `${values[2 * (i % half) + Math.floor(i / half)]}\n`);
}

const ARRAY_WRITERS: Writers = {
  ".npy": (results) => npyChunks(results, results.columns[0]),
  ".npz": npzChunks,
  ".mat": matChunks,
};

/** Each file reads back as what it holds. */
const WRITERS_OF = { channels: ARRAY_WRITERS, codewords: { ...ARRAY_WRITERS, ".csv": longForm, ".txt": packing } };

function prepare(writers: Writers, path: string, inputs: (string | undefined)[]): (results: Results) => void {
  const writer = writers[extname(path).toLowerCase()];
  if (!writer) throw new InputError(`${path}: the output's name must end in one of ${Object.keys(writers).join(", ")}`);
  checkOutput(path, inputs);
  return (results) => writeFile(path, writer(results));
}

/** Checks the path now, so that no long run ends in a refusal, and gives the function that writes. */
export function resultWriter(path: string, inputs: (string | undefined)[] = []): (results: Results) => void {
  return prepare(RESULT_WRITERS, path, inputs);
}

/** The same for results that are one complex array. */
export function arrayWriter(
  path: string,
  content: keyof typeof WRITERS_OF,
  inputs: (string | undefined)[] = [],
): (results: Results) => void {
  return prepare(WRITERS_OF[content], path, inputs);
}

export function checkPlot(path: string, inputs: (string | undefined)[] = []): void {
  if (extname(path).toLowerCase() !== ".svg") throw new InputError(`${path}: a plot's name must end in .svg`);
  checkOutput(path, inputs);
}
