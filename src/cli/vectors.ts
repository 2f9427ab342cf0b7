import { type Command, InvalidArgumentError, Option } from "commander";
import { makeCases } from "../conformance/cases.js";
import { makeEdgeCases } from "../conformance/edge-cases.js";
import { filePort, kernelPorts, type Port } from "../conformance/ports.js";
import { checkPort, DEFAULT_TOLERANCE, type PortReport, TOLERANCE_STAGES } from "../conformance/vector-check.js";
import {
  IncompleteSet,
  readVectorSet,
  VECTOR_FILES,
  VECTORS_FORMAT,
  writeVectorSet,
} from "../conformance/vector-files.js";
import { modelledSet, STAGES, type Stage, type VectorSet } from "../conformance/vector-set.js";
import { checkFolder } from "../formats/folder.js";
import { InputError } from "../input-error.js";
import { checkShape } from "../limits.js";
import { BUILDS, loadHarnessKernel } from "../mobile/kernel.js";
import {
  addCodebookOptions,
  DEFAULT_TX,
  defaultRx,
  type InputOptions,
  noteInputs,
  noteUnused,
  noteUnusedFileOptions,
  openCodebook,
  openModule,
} from "./inputs.js";
import {
  addShapeOptions,
  forceOption,
  type JsonOption,
  jsonOption,
  nonNegative,
  seedOption,
  wholeNumber,
} from "./options.js";
import { failUnless, oneLine, print, saveFolder, withProgress } from "./output.js";

interface WriteOptions extends InputOptions, JsonOption {
  random: number;
  edges: boolean;
  seed: number;
  force?: boolean;
}

interface CheckOptions extends JsonOption {
  outputs?: string;
  wasm?: string;
  level: "exact" | "tolerance";
  stages?: Stage[];
  sine: number;
  weightLsb: number;
}

/** Multiplications in BigInt that take about ten minutes. */
const MAX_MODEL_WORK = 2e9;

async function write(folder: string, options: WriteOptions): Promise<void> {
  const { seed, random, force } = options;
  checkFolder(folder, VECTORS_FORMAT, VECTOR_FILES, force);
  const codebook = options.codebook === undefined ? undefined : await openCodebook(options.codebook, options);
  noteUnusedFileOptions(options, undefined);
  const tx = codebook?.tx ?? options.tx ?? DEFAULT_TX;
  const rx = options.rx ?? defaultRx(tx);
  checkShape(tx, rx);
  const shape = (codebook ?? options.tx ?? options.rx) === undefined ? undefined : { tx, rx };
  const first = makeCases({ seed, randomCases: random, shape, codebook });
  if (codebook && 2 * rx * tx * codebook.size * first.length > MAX_MODEL_WORK) {
    throw new InputError(
      `the bit-true model would take over ten minutes on ${first.length} cases of ${codebook.name}; use fewer codewords or a lower --random`,
    );
  }
  const edges = options.edges ? makeEdgeCases({ seed, shape, codebook }, await loadHarnessKernel()) : undefined;
  const cases = [...first, ...(edges?.cases ?? [])];
  noteInputs();
  const notExercised = edges?.notExercised;
  const set = await withProgress("modelling", (onProgress) => modelledSet(cases, onProgress));
  await saveFolder(folder, () => writeVectorSet(folder, { ...set, notExercised }, seed, force));
  print(options, { folder, seed, cases: cases.length, notExercised }, () => [
    `${cases.length} cases in ${folder}: ${cases.length - random} constructed and ${random} random ones`,
    ...describeGaps(notExercised),
  ]);
}

function describeGaps(notExercised?: string[]): string[] {
  if (!notExercised)
    return ["This set has no edge cases, so subtle mistakes can pass it. qbc vectors write makes one that has."];
  if (notExercised.length === 0) return [];
  const list = notExercised.map((name) => `  - ${oneLine(name)}`).join("\n");
  return [`With its shape and codebook, no case of this set has:\n${list}\nA port can be wrong there and still pass.`];
}

async function portsOf({ cases }: VectorSet, { outputs, wasm, level, stages }: CheckOptions): Promise<Port[]> {
  if (outputs !== undefined)
    return [filePort(outputs, cases, stages ?? (level === "tolerance" ? TOLERANCE_STAGES : undefined))];
  if (wasm !== undefined) return kernelPorts(wasm, await openModule(wasm), stages);
  const builds = await Promise.all(
    BUILDS.map(async (build) => kernelPorts(`${build} build`, await loadHarnessKernel({ build }), stages)),
  );
  return builds.flat();
}

function describe({ port, stages, cases, failedCases, firstDifference: first }: PortReport): string {
  const compared = stages.length === STAGES.length ? "every stage" : stages.join(", ");
  const counts = `${port}: ${cases - failedCases} of ${cases} cases pass (${compared})`;
  if (!first) return counts;
  return `${counts}\n  ${oneLine(`first difference: case ${first.case} (${first.caseName}), stage ${first.stage ?? "unknown"}, ${first.message}`)}`;
}

async function check(folder: string, positional: string | undefined, given: CheckOptions): Promise<void> {
  if (positional !== undefined && (given.wasm ?? given.outputs) !== undefined)
    throw new InputError("name one port: as an argument, or with --outputs or --wasm");
  const options = { ...given, ...(positional && { [positional.endsWith(".wasm") ? "wasm" : "outputs"]: positional }) };
  const { level, stages, sine, weightLsb } = options;
  if (level === "exact") noteUnused(given, ["sine", "weightLsb"], "at the exact level; add --level tolerance");
  const beyond = level === "tolerance" ? stages?.find((stage) => !TOLERANCE_STAGES.includes(stage)) : undefined;
  if (beyond)
    throw new InputError(`the tolerance level compares ${TOLERANCE_STAGES.join(", ")}; drop ${beyond} from --stages`);
  try {
    const set = readVectorSet(folder);
    const tolerance = level === "tolerance" ? { sine, weightLsb } : undefined;
    const ports = (await portsOf(set, options))
      .map((port) => checkPort(set, port, tolerance))
      .filter(({ cases }) => cases > 0);
    noteInputs();
    const firstDifference = ports.find((port) => port.firstDifference)?.firstDifference;
    const pass = !firstDifference;
    print(
      options,
      { pass, level, cases: set.cases.length, firstDifference, ports, notExercised: set.notExercised },
      () => [
        ports.map(describe).join("\n"),
        ...(pass ? describeGaps(set.notExercised) : []),
        `${pass ? "PASS" : "FAIL"} at the ${level} level`,
      ],
    );
    failUnless(pass);
  } catch (error) {
    if (!(error instanceof IncompleteSet)) throw error;
    print(options, { pass: false, level, incomplete: error.message }, () => [`FAIL: ${error.message}`]);
    failUnless(false);
  }
}

function stageList(text: string): Stage[] {
  const names = text.split(",");
  const stages = STAGES.filter((stage) => names.includes(stage));
  if (stages.length !== names.length) throw new InvalidArgumentError(`Choose from ${STAGES.join(", ")}.`);
  return stages;
}

export function addVectors(program: Command): void {
  const vectors = program.command("vectors").description("conformance vectors, to sign off a DSP or RTL port");
  const writing = vectors
    .command("write")
    .description("write a set; with --tx, --rx or --codebook every case has that shape")
    .argument("<folder>", "where to write it")
    .option("--random <n>", "random cases, besides the corner cases", wholeNumber(0, 20000), 200)
    .option("--no-edges", "leave out the edge cases, for a small set that catches fewer mistakes");
  addCodebookOptions(addShapeOptions(writing), "small ones of the set's own")
    .addOption(seedOption())
    .addOption(forceOption())
    .addOption(jsonOption())
    .action(write);
  vectors
    .command("check")
    .description("check a port against a set (default: this package's own builds)")
    .argument("<folder>", "the set")
    .argument("[port]", "short for --outputs or --wasm")
    .addOption(new Option("--outputs <folder>", "the port's .hex files, named as the set's").conflicts("wasm"))
    .option("--wasm <file>", "a module with the QBC ABI")
    .addOption(
      new Option("--level <level>", "every bit, or near enough for other arithmetic")
        .choices(["exact", "tolerance"])
        .default("exact"),
    )
    .option("--stages <list>", "compare only these, such as index,weights", stageList)
    .option(
      "--sine <gap>",
      "tolerance: how far the chosen codeword's sin θ may be from the best",
      nonNegative,
      DEFAULT_TOLERANCE.sine,
    )
    .option(
      "--weight-lsb <n>",
      "tolerance: how far a weight may be from float64's",
      nonNegative,
      DEFAULT_TOLERANCE.weightLsb,
    )
    .addOption(jsonOption())
    .action(check);
}
