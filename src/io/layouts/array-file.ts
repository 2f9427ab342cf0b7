// The one path from a file to a batch of complex matrices, for channels and codebooks alike.

import { codewordEvidence } from "../../codebook/structure.js";
import { InputError } from "../../input-error.js";
import { upTo } from "../../math/lists.js";
import { type ArrayFile, describeVariable, product, type Variable } from "../array.js";
import { type Matrices, matricesOf } from "./axes.js";
import { allLayouts } from "./known.js";
import {
  type Advice,
  adviceFor,
  adviceOnParts,
  chooseReading,
  describeAdvice,
  fittingReadings,
  partsAndRest,
  type Reading,
  type Request,
  readingAs,
  rivalsOf,
} from "./readings.js";
import { chooseVariable, variablesIn } from "./variables.js";

export interface Batch extends Matrices, Pick<Reading, "rx" | "tx" | "count" | "names"> {
  subcarriers?: number;
  times?: number;
  /** How the array was read, such as "H complex (2, 3, 12) as rx,tx,_". */
  source: string;
  /** What may be wrong with that. Each names the fix. */
  warnings: string[];
  /** Every other known layout that fits. */
  alternatives: Advice[];
}

export interface BatchRequest extends Omit<Request, "isMatlab" | "isText"> {
  variable?: string;
  /** Counts the batch with its first axis fastest, as MATLAB does. */
  reverseBatch?: boolean;
}

/** So many matrices are enough to see that none has an imaginary part. */
const SAMPLE = 4096;

/** The axes that need no guessing: those that the file names, or that our own commands write. */
export function statedAxes({ content }: ArrayFile, { name, shape, axes }: Variable): string | undefined {
  if (!("fields" in content) || !content.fields.some(([field]) => field === "formatVersion")) return axes;
  if (name === "codebook" || name === "codewords") return "_,tx";
  if (name !== "H") return undefined;
  const stated = variablesIn(content)
    .find((variable) => variable.name === "axes")
    ?.text?.();
  const isDrawn = content.fields.some(([field]) => field === "channelModel");
  return stated ?? (isDrawn ? (shape.length === 4 ? "_,f,rx,tx" : "_,rx,tx") : undefined);
}

function checkHeader({ axes }: Variable, { wanted }: BatchRequest): void {
  if (axes === undefined || axes.includes("rx") === (wanted === "channels")) return;
  throw new InputError(
    wanted === "channels"
      ? "its header is that of a codebook; give it to --codebook"
      : "its header is that of channels; a codebook's is codeword,tx,re,im",
  );
}

/** A codebook's axes, where its own values show along which one the codewords lie. */
function axesByNorm(variable: Variable, request: Request): string | undefined {
  if (product(variable.shape) > 64 * SAMPLE) return undefined;
  const array = variable.load();
  const [{ count, suffix }] = partsAndRest(variable);
  const [best, next] = allLayouts({ ...request, count })
    .map((names) => {
      const reading = readingAs(array.shape, [...names, ...suffix], request, array.strides);
      const { read, batchShape } = matricesOf(array, reading.axes, [0], upTo(reading.tx));
      return { ...reading, evidence: codewordEvidence(read(0, reading.count), reading.tx, batchShape) };
    })
    .sort((a, b) => b.evidence - a.evidence);
  // A few vectors can have one norm by chance.
  if (!next || best.evidence === next.evidence || best.count < 4) return undefined;
  if (!best.problem) return best.names.join();
  const where = best.names.join() === "tx,_" ? "its columns" : `its vectors along axis ${best.names.indexOf("tx") + 1}`;
  throw new InputError(
    `${where} all have one norm, so they are the codewords of ${describeVariable(variable)}, and those have ${best.problem}; choose another codebook, or name the axes with --codebook-axes`,
  );
}

export function batchIn(file: ArrayFile, given: BatchRequest): Batch {
  const base = { ...given, isMatlab: file.isMatlab, isText: file.isText };
  const requestFor = (variable: Variable): Request => ({ ...base, axes: given.axes ?? statedAxes(file, variable) });
  const fits = (candidate: Variable): boolean => {
    try {
      return fittingReadings(candidate, requestFor(candidate)).length > 0;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  };
  const option = given.wanted === "channels" ? "--var" : "--codebook-var";
  const { variable, warnings, isOnePart } = chooseVariable(file.content, { name: given.variable, option, fits });
  checkHeader(variable, given);
  const request = requestFor(variable);
  if (given.wanted === "codewords") request.axes ??= axesByNorm(variable, request);
  const { names } = chooseReading(variable, describeVariable(variable), request);
  const array = variable.load();
  const reading = readingAs(array.shape, names, request, array.strides);

  const { rx, tx, count } = reading;
  const axes = given.reverseBatch ? reading.axes.toReversed() : reading.axes;
  const matrices = matricesOf(array, axes, given.rxAntennas ?? upTo(rx), given.txAntennas ?? upTo(tx));

  const rivals = rivalsOf(reading, variable, request);
  if (rivals.length > 0)
    warnings.push(
      `it is read as ${names.join()}, and another reading fits too; give ${describeAdvice(rivals, request)}, if that is meant`,
    );
  const sample = matrices.read(0, Math.min(count, SAMPLE));
  const isReal = sample.some((part) => part !== 0) && sample.every((part, i) => i % 2 === 0 || part === 0);
  if (isReal && !isOnePart) {
    const onParts = adviceOnParts(reading, variable, request);
    const apart = variablesIn(file.content).length > 1 ? `${option} RE,IM if two variables hold the parts` : "";
    const fixes = [describeAdvice(onParts, request), apart].filter((fix) => fix !== "").join(", or ");
    warnings.push(
      `the ${given.wanted} are all real; ${fixes ? `if the imaginary parts lie apart, give ${fixes}` : "check that their imaginary parts were saved"}`,
    );
  }
  return {
    ...matrices,
    rx,
    tx,
    count,
    names,
    subcarriers: axes.find(({ name }) => name === "f")?.length,
    times: axes.find(({ name }) => name === "t")?.length,
    source: [`${describeVariable(variable)} as ${names}`, ...(file.notes ?? []), array.note].filter(Boolean).join("; "),
    warnings: [...(file.warnings ?? []), ...(variable.warning ? [variable.warning] : []), ...warnings],
    alternatives: adviceFor(variable, { ...request, axes: undefined }).filter(
      (advice) => advice.names.join() !== names.join() && advice.drops === undefined,
    ),
  };
}
