import { type Command, Option } from "commander";
import { InputError } from "../../input-error.js";
import { MANIFEST } from "../../io/writers/folder.js";
import { checkShape, DEFAULT_TX, defaultRx } from "../../limits.js";
import { BUILDS, type HarnessKernel, loadHarnessKernel } from "../../mobile/kernel.js";
import { FLAT_GRID, withSubbands } from "../../schemes/grid.js";
import { DEFAULT_TOLERANCE } from "../../schemes/listed/vectors/tolerance.js";
import type { Scheme } from "../../schemes/scheme.js";
import type { PortReport } from "../../verify/vectors/check.js";
import { checkSetFolder, readSet, writeSet } from "../../verify/vectors/files.js";
import { KINDS } from "../../verify/vectors/kinds/kinds.js";
import { IncompleteSet, makeSet, type VectorSet } from "../../verify/vectors/pipeline.js";
import { checkSet } from "../../verify/vectors/sign-off.js";
import { type InputOptions, openModule, openScheme } from "../inputs.js";
import { noteInputs, noteUnused, noteUnusedFileOptions } from "../notes.js";
import {
  addCodebookOptions,
  addShapeOptions,
  forceOption,
  nonNegative,
  seedOption,
  subbandOption,
  wholeNumber,
} from "../options.js";
import type { JsonOption } from "../output.js";
import { failUnless, oneLine, print, saveFolder, withProgress } from "../output.js";

interface WriteOptions extends InputOptions {
  random: number;
  kind?: string;
  edges: boolean;
  seed: number;
  force?: boolean;
}

interface CheckOptions extends JsonOption {
  outputs?: string;
  wasm?: string;
  level: "exact" | "tolerance";
  stages?: string[];
  sine: number;
  weightLsb: number;
}

/** Multiplications in BigInt that take about ten minutes. */
const MAX_MODEL_WORK = 2e9;

/** About how many cases a set of one shape constructs. */
const CONSTRUCTED_CASES = 64;

function describeGaps({ notExercised }: VectorSet): string[] {
  if (notExercised?.length === 0) return [];
  if (!notExercised)
    return ["This set has no edge cases, so subtle mistakes can pass it. qbc vectors write makes one that has."];
  const list = notExercised.map((name) => `  - ${oneLine(name)}`).join("\n");
  return [`No case of this set has:\n${list}\nA port can be wrong there and still pass.`];
}

/** --precision 16 turns a staged or a subband set into its twin. */
function kindOf({ kind, subband, precision }: WriteOptions, scheme?: Scheme): string {
  const { unit } = withSubbands(scheme?.grid ?? FLAT_GRID, subband);
  const usual = precision === 16 ? "staged" : "flat";
  const name = kind ?? (unit === "subband" ? "subband" : (scheme?.vectorKind ?? usual));
  return `${name}${precision}` in KINDS ? `${name}${precision}` : name;
}

async function write(folder: string, options: WriteOptions): Promise<void> {
  const { seed, random, force, edges, subband } = options;
  const scheme = options.codebook === undefined ? undefined : await openScheme(options.codebook, options);
  const kind = kindOf(options, scheme);
  checkSetFolder(folder, KINDS[kind], force);
  noteUnusedFileOptions(options, undefined);
  if (!scheme)
    noteUnused(
      options,
      ["width", ...(kind.endsWith(`${options.precision}`) ? [] : ["precision"]), "codebookRank", "shifts", "subbands"],
      "without a --codebook that takes it",
    );
  noteUnused(options, KINDS[kind].ignores, `on a ${kind} set; drop it`);
  const tx = scheme?.codebook.tx ?? options.tx ?? DEFAULT_TX;
  const rx = options.rx ?? defaultRx(tx);
  checkShape(tx, rx);
  if (scheme && 2 * rx * tx * scheme.cost.effort * (random + (edges ? CONSTRUCTED_CASES : 0)) > MAX_MODEL_WORK) {
    throw new InputError(
      `the bit-true model would take over ten minutes on this set of ${scheme.codebook.name}; use fewer codewords or a lower --random`,
    );
  }
  const shape = (scheme ?? options.tx ?? options.rx) === undefined ? undefined : { tx, rx };
  const request = {
    seed,
    randomCases: random,
    shape,
    scheme,
    subband,
    kernel: edges ? await loadHarnessKernel() : undefined,
  };
  const set = await withProgress("modelling", (onProgress) => makeSet(KINDS[kind], request, onProgress));
  noteInputs();
  await saveFolder(folder, () => writeSet(folder, set, seed, force));
  const { cases, notExercised } = set;
  print(options, { folder, kind, seed, cases: cases.length, notExercised }, () => [
    `${cases.length} ${kind} cases in ${folder}: ${cases.length - random} constructed and ${random} random ones`,
    ...describeGaps(set),
  ]);
}

async function kernelsOf(wasm?: string): Promise<[string, HarnessKernel][]> {
  if (wasm !== undefined) return [[wasm, await openModule(wasm)]];
  return Promise.all(
    BUILDS.map(
      async (build): Promise<[string, HarnessKernel]> => [`${build} build`, await loadHarnessKernel({ build })],
    ),
  );
}

function describe(
  { port, stages, cases, failedCases, firstDifference: first }: PortReport,
  { kind }: VectorSet,
): string {
  const compared = stages.length === kind.stages.length ? "every stage" : stages.join(", ");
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
  try {
    const port = options.outputs ?? (await kernelsOf(options.wasm));
    const set = readSet(folder);
    const ports = checkSet(set, { port, stages, tolerance: level === "tolerance" ? { sine, weightLsb } : undefined });
    const { kind, cases, notExercised } = set;
    const exemptCases = level === "tolerance" ? cases.filter(({ exempt }) => exempt).length : 0;
    noteInputs();
    const firstDifference = ports.find((each) => each.firstDifference)?.firstDifference;
    const incomplete = ports.find((each) => each.wrongLength)?.wrongLength;
    const pass = !firstDifference && !incomplete;
    print(
      options,
      {
        pass,
        level,
        kind: kind.name,
        cases: cases.length,
        exemptCases,
        firstDifference,
        incomplete,
        ports,
        notExercised,
      },
      () => [
        ports.map((each) => describe(each, set)).join("\n"),
        ...(exemptCases > 0
          ? [`${exemptCases} cases are exempt from some outputs at this level; ${MANIFEST} lists them.`]
          : []),
        ...(pass ? describeGaps(set) : []),
        incomplete ? `FAIL: ${incomplete}` : `${pass ? "PASS" : "FAIL"} at the ${level} level`,
      ],
    );
    failUnless(pass);
  } catch (error) {
    if (!(error instanceof IncompleteSet)) throw error;
    print(options, { pass: false, level, incomplete: error.message }, () => [`FAIL: ${error.message}`]);
    failUnless(false);
  }
}

export function addVectors(program: Command): void {
  const vectors = program.command("vectors").description("conformance vectors, to sign off a DSP or RTL port");
  const writing = vectors
    .command("write")
    .description("write a set; with --tx, --rx or --codebook every case has that shape")
    .argument("<folder>", "where to write it")
    .option("--random <n>", "random cases, besides the corner cases", wholeNumber(0, 20000), 200)
    .addOption(
      new Option("--kind <kind>", "(default: the codebook's own, or subband with --subband)").choices(
        Object.keys(KINDS),
      ),
    )
    .addOption(subbandOption())
    .option("--no-edges", "leave out the edge cases, for a small set that catches fewer mistakes");
  addCodebookOptions(addShapeOptions(writing), "small ones of the set's own")
    .addOption(seedOption())
    .addOption(forceOption())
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
    .option("--stages <list>", "compare only these, such as index,weights", (text) => text.split(","))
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
    .action(check);
}
