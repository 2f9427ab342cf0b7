// Writing a vector set of any kind, and checking a port against one.

import { type AnyCodebook, isStaged, searchEffort } from "../codebook/feedback.js";
import { seededCodebook } from "../codebook/seeded.js";
import { DEFAULT_WIDTH } from "../codebook/staged.js";
import { checkFolder, manifestIn } from "../formats/folder.js";
import { checkChoice, InputError } from "../input-error.js";
import type { HarnessKernel } from "../mobile/kernel.js";
import { makeCases } from "./cases.js";
import { makeEdgeCases } from "./edge-cases.js";
import { filePort } from "./file-port.js";
import { FORM_KINDS, makeFormCases } from "./form-cases.js";
import { FORM_FORMATS, formSignalNames, formSignals, readFormSet } from "./form-set.js";
import { formKernelPorts, formOutputs, formStages, modelledFormSet } from "./form-stages.js";
import { kernelPorts } from "./ports.js";
import { type SignalSet, signalFileNames } from "./signal-files.js";
import { checkExactly, checkPort, type PortReport, TOLERANCE_STAGES, type Tolerance } from "./vector-check.js";
import { FLAT_SIGNALS, flatSignals, readVectorSet, VECTORS_FORMAT } from "./vector-files.js";
import { modelledSet, OUTPUT_STAGES, STAGES } from "./vector-set.js";

export const SET_KINDS = ["flat", ...FORM_KINDS] as const;
export type SetKind = (typeof SET_KINDS)[number];

export interface SetRequest {
  kind: SetKind;
  seed: number;
  randomCases: number;
  /** Without a shape, the set has several. */
  shape?: { tx: number; rx: number };
  codebook?: AnyCodebook;
  width?: number;
  subband: number;
  /** For a flat set: whether to search for the edge cases. */
  edges: boolean;
}

/** Multiplications in BigInt that take about ten minutes. */
const MAX_MODEL_WORK = 2e9;

/** About how many cases a set of one shape constructs. */
const CONSTRUCTED_CASES = 64;

/** Refuses, before any work, a folder that holds a user's own files of these names. */
export function checkSetFolder(folder: string, kind: SetKind, force?: boolean): void {
  const [format, signals] =
    kind === "flat" ? [VECTORS_FORMAT, FLAT_SIGNALS] : [FORM_FORMATS[kind], formSignalNames(kind)];
  checkFolder(folder, format, signalFileNames(signals), force);
}

export function makeSet(request: SetRequest, kernel: HarnessKernel, onProgress?: (share: number) => void): SignalSet {
  const { kind, seed, randomCases, shape, codebook, width, subband } = request;
  const effort = codebook && shape ? 2 * shape.rx * shape.tx * searchEffort(codebook, width ?? DEFAULT_WIDTH) : 0;
  if (effort * (randomCases + (request.edges ? CONSTRUCTED_CASES : 0)) > MAX_MODEL_WORK) {
    throw new InputError(
      `the bit-true model would take over ten minutes on this set of ${codebook?.name}; use fewer codewords or a lower --random`,
    );
  }
  if (kind === "flat") {
    if (codebook && isStaged(codebook))
      throw new InputError("a staged codebook has a set of its own kind; drop --kind flat");
    const options = { seed, randomCases, shape, codebook };
    const edges = request.edges ? makeEdgeCases(options, kernel) : undefined;
    return flatSignals({
      ...modelledSet([...makeCases(options), ...(edges?.cases ?? [])], onProgress),
      notExercised: edges?.notExercised,
    });
  }
  if (kind === "staged" && shape && !(codebook && isStaged(codebook)))
    throw new InputError("a staged set of one shape needs its codebook; give --codebook staged:B");
  const setting = shape && { codebook: codebook ?? seededCodebook(shape.tx, 35, seed), rx: shape.rx, width };
  return formSignals(
    kind,
    modelledFormSet(kind, makeFormCases({ kind, seed, randomCases, setting, subband }), onProgress),
  );
}

export interface CheckRequest {
  /** The folder of a port's output files; or else kernels, by their names. */
  port: string | [name: string, kernel: HarnessKernel][];
  stages?: string[];
  tolerance?: Tolerance;
}

export interface SetReport {
  kind: SetKind;
  cases: number;
  /** How many stages the set has. */
  stages: number;
  ports: PortReport[];
  notExercised?: string[];
}

/** The wanted stages, in the order in which they are computed. */
function inOrder(all: readonly string[], wanted?: string[]): string[] | undefined {
  for (const stage of wanted ?? []) checkChoice("stage", stage, all);
  return wanted && all.filter((stage) => wanted.includes(stage));
}

export function checkSet(folder: string, { port, stages: wanted, tolerance }: CheckRequest): SetReport {
  const kind = FORM_KINDS.find((candidate) => manifestIn(folder, FORM_FORMATS[candidate]));
  const used = (reports: PortReport[]): PortReport[] => {
    if (reports.some(({ stages }) => stages.length === 0))
      throw new InputError("a module does not show its form; name an output in --stages");
    return reports.filter(({ cases }) => cases > 0);
  };
  if (kind) {
    if (tolerance) throw new InputError(`a ${kind} set is checked at the exact level alone; drop --level`);
    const [set, all] = [readFormSet(kind, folder), formStages(kind)];
    const stages = inOrder(all, wanted);
    const ports =
      typeof port === "string"
        ? [filePort(port, set, all, formOutputs(kind), stages)]
        : port.flatMap(([name, kernel]) => formKernelPorts(kind, name, kernel, stages));
    return {
      kind,
      cases: set.cases.length,
      stages: all.length,
      ports: used(ports.map((each) => checkExactly(set, each))),
    };
  }
  const stages = inOrder(tolerance ? TOLERANCE_STAGES : STAGES, wanted);
  const set = readVectorSet(folder);
  const ports =
    typeof port === "string"
      ? [filePort(port, set, STAGES, OUTPUT_STAGES, stages ?? (tolerance && TOLERANCE_STAGES))]
      : port.flatMap(([name, kernel]) => kernelPorts(name, kernel, stages));
  const reports = used(ports.map((each) => checkPort(set, each, tolerance)));
  return {
    kind: "flat",
    cases: set.cases.length,
    stages: STAGES.length,
    ports: reports,
    notExercised: set.notExercised,
  };
}
