// A vector set is proved by the mistakes that its outputs catch.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { FLAT_SET } from "../../../src/schemes/listed/vectors/kind.js";
import { KINDS } from "../../../src/verify/vectors/kinds/kinds.js";
import { outputsOf } from "../../../src/verify/vectors/pipeline.js";
import { Ports, placeOf } from "../../support/port.js";
import { FROZEN_EDGES, frozenSet, lacks, onPath, qbcJson, SLOW, scratch, succeed } from "../../support/system.js";
import {
  FORM_ERROR_MISTAKES,
  GIVEN_CODEWORD_MISTAKES,
  GRID_MISTAKES,
  LAYOUT_MISTAKES,
  STAGED_MISTAKES,
  SUBBAND_MISTAKES,
} from "./form-mistakes.js";
import { MISTAKES, SEEDED_MISTAKES } from "./mistakes.js";
import { NR_MISTAKES } from "./nr-mistakes.js";
import { PREDICTOR_MISTAKES, QUANTIZE_MISTAKES } from "./predictor-mistakes.js";
import { STAGED16_MISTAKES } from "./staged16-mistakes.js";
import {
  COMBINER_WIDTH_MISTAKES,
  FLAT_WIDTH_MISTAKES,
  GRID_WIDTH_MISTAKES,
  NR_WIDTH_MISTAKES,
  PREDICTOR_WIDTH_MISTAKES,
} from "./width-mistakes.js";

const ports = new Ports();
const passes = ports.passes.bind(ports);
afterAll(() => ports.remove());

const SETS = {
  default: [],
  "rvq:10": ["--codebook", "rvq:10", "--random", 8],
  "lte at N = 3": ["--codebook", "lte", "--rx", 3, "--random", 8],
  "4 x 8": ["--tx", 8, "--rx", 4, "--random", 8],
};

describe.skipIf(lacks(onPath("gcc")))("with gcc", SLOW, () => {
  const root = mkdtempSync(join(tmpdir(), "qbc-test-"));
  const folders = Object.keys(SETS).map((_, i) => join(root, `${i}`));
  let gaps = [];
  beforeAll(() => {
    gaps = Object.values(SETS).map((args, i) => qbcJson("vectors", "write", folders[i], ...args).notExercised);
  });
  afterAll(() => rmSync(root, { recursive: true }));

  test("the port itself passes every set, and the default set reaches every edge", async () => {
    expect(await passes(undefined, folders, outputsOf(FLAT_SET))).toEqual(folders.map(() => true));
    expect(gaps[0]).toEqual([]);
    expect(gaps[1]).toContain("a codeword with an entry of -j");
  });

  test("a port that runs out of time is not counted as caught", async () => {
    const endless = { name: "no end", right: "set_folder = argv[1];", wrong: "for (volatile int i = 0;;) i = 1;" };
    await expect(passes(endless, [FROZEN_EDGES], outputsOf(FLAT_SET), 200)).rejects.toThrow(/did not finish/);
  });

  test("nor is one that crashes", async () => {
    const crashing = { name: "a crash", right: "set_folder = argv[1];", wrong: "abort();" };
    await expect(passes(crashing, [FROZEN_EDGES], outputsOf(FLAT_SET))).rejects.toThrow(/crashed/);
  });

  test("it is strict C99 with no undefined behaviour, and gives every stage", () => {
    const cwd = scratch();
    qbcJson("export", cwd);
    const flags =
      "-std=c99 -O1 -Wall -Wextra -Wconversion -pedantic -Werror -fsanitize=undefined -fno-sanitize-recover=all";
    succeed("sh", ["-c", `gcc ${flags} reference/*.c -o port && mkdir out`], { cwd });
    for (const [set, stages] of [
      [FROZEN_EDGES, 13],
      [frozenSet("staged"), 9],
      [frozenSet("subband"), 11],
    ]) {
      succeed(join(cwd, "port"), [set, join(cwd, "out")]);
      expect(qbcJson("vectors", "check", set, join(cwd, "out")).ports[0].stages).toHaveLength(stages);
    }
  });

  test.concurrent.each(MISTAKES)("every set that has the edge catches it: $name", async (mistake) => {
    const verdicts = await passes(mistake, folders, outputsOf(FLAT_SET));
    const isExcused = (i) => mistake.needs.length > 0 && mistake.needs.every((edge) => gaps[i].includes(edge));
    expect(Object.keys(SETS).filter((_, i) => verdicts[i] && !isExcused(i))).toEqual([]);
  });

  test.concurrent.each(COMBINER_WIDTH_MISTAKES)(
    "a set for N = 8 and a given codebook catches it: $name",
    async (mistake) => {
      const set = scratch();
      qbcJson(..."vectors write --codebook rvq:2 --rx 8 --random 0".split(" "), set);
      expect(await passes(mistake, [set], outputsOf(FLAT_SET))).toEqual([false]);
    },
  );

  test.concurrent.each([...SEEDED_MISTAKES, ...FLAT_WIDTH_MISTAKES])(
    "the default set catches it: $name",
    async (mistake) => {
      expect(await passes(mistake, [folders[0]], outputsOf(FLAT_SET))).toEqual([false]);
    },
  );
});

/** The flat mistakes that lie in these functions. */
const within = (...names) => MISTAKES.filter((mistake) => names.includes(placeOf(mistake).caller));
const inSearch = within("ref_search");
const inDataPath = within("ref_combine");
// The weights' own metric has no noise columns to leave out.
const inWeights = MISTAKES.filter(
  (mistake) => !inSearch.includes(mistake) && !inDataPath.includes(mistake) && !/noise columns/.test(mistake.name),
);

describe.skipIf(lacks(onPath("gcc"))).each([
  ["staged", STAGED_MISTAKES],
  ["subband", [...SUBBAND_MISTAKES, ...GRID_MISTAKES]],
  ["staged16", STAGED16_MISTAKES],
  ["subband16", [...STAGED16_MISTAKES, ...FORM_ERROR_MISTAKES]],
  ["weights", [...inWeights, ...GIVEN_CODEWORD_MISTAKES]],
  ["grid", [...inDataPath, ...within("weighted_sum"), ...GRID_MISTAKES, ...LAYOUT_MISTAKES, ...GRID_WIDTH_MISTAKES]],
  ["predictor", [...PREDICTOR_MISTAKES, ...PREDICTOR_WIDTH_MISTAKES]],
  ["nr", [...NR_MISTAKES, ...FORM_ERROR_MISTAKES, ...NR_WIDTH_MISTAKES]],
  ["quantize", QUANTIZE_MISTAKES],
])("with gcc, the default %s set", SLOW, (kind, mistakes) => {
  let sets = [];
  beforeAll(() => {
    sets = [mkdtempSync(join(tmpdir(), "qbc-test-"))];
    qbcJson("vectors", "write", sets[0], "--kind", kind);
  });
  afterAll(() => rmSync(sets[0], { recursive: true }));

  test("passes the port itself, and both builds", async () => {
    expect(await passes(undefined, sets, KINDS[kind].stages)).toEqual([true]);
    expect(qbcJson("vectors", "check", sets[0]).pass).toBe(true);
    expect(mistakes.length).toBeGreaterThan(20);
  });

  test.concurrent.each(mistakes)("catches it: $name", async (mistake) => {
    expect(await passes(mistake, sets, outputsOf(KINDS[kind]))).toEqual([false]);
  });
});
