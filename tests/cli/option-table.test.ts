// The command and the library take their options from one table, so they refuse and warn alike.

import { describe, expect, test } from "vitest";
import { commandLine, flagOf } from "../../src/cli/command-line.js";
import { simulate } from "../../src/node.js";
import { simulationOptions } from "../../src/simulation/options.js";
import { expectRefusal, qbc, SLOW } from "../support/system.js";

const ROWS = simulationOptions();
const SMALL_RUN = { snrDb: 10, trials: 2, threads: 0 };

const command = (options) => qbc(...commandLine("simulate", { ...SMALL_RUN, ...options }).split(" "));

async function libraryWarnings(options) {
  const warnings = [];
  await simulate({ ...SMALL_RUN, ...options, onWarning: (text) => warnings.push(text) });
  return warnings;
}

describe.each(ROWS.filter(({ type }) => type))("a bad $name", ({ name, type }) => {
  const bad = type.isNumeric ? [-1, Number.NaN].find((value) => !type.accepts(value)) : "other";

  test("is refused by the library", async () => {
    await expect(simulate({ ...SMALL_RUN, [name]: bad })).rejects.toThrow(`must be ${type.wanted}`);
  });

  test("is refused by the command", SLOW, () => {
    const result = command({ [name]: bad });
    expectRefusal(result, flagOf(name));
    expect(result.stderr).toContain(type.choices?.join(", ") ?? type.wanted);
  });
});

const PERFECT = { method: "csit" };

/** For each option that can be idle: a run in which it is. */
const IDLE_RUNS = {
  scheduler: { method: "bd", users: 2, scheduler: "greedy" },
  receiver: { method: "bd", receiver: "mmse" },
  speed: { speed: 3, delay: 0 },
  bits: { ...PERFECT, bits: 4 },
  gap: { gap: 2 },
  codebook: { ...PERFECT, codebook: "rvq:4" },
  pilots: { ...PERFECT, pilots: 2 },
  realCodebooks: { codebook: "rvq:4", realCodebooks: true },
  subband: { ...PERFECT, subband: 1 },
  delay: { ...PERFECT, delay: 1 },
  predict: { ...PERFECT, predict: 0 },
  history: { history: 4 },
  coherent: { coherent: true },
  delaySpread: { delaySpread: 30 },
  spacing: { channelModel: "tdl-a", subcarriers: 1, spacing: 30 },
  panel: { panel: "2x1" },
  carrier: { carrier: 2 },
  period: { period: 1 },
  width: { codebook: "rvq:4", width: 4 },
  precision: { codebook: "staged:8", precision: 16 },
  codebookRank: { codebook: "rvq:4", codebookRank: 1 },
  shifts: { codebook: "staged:8", shifts: 2 },
  subbands: { codebook: "rvq:4", subbands: 3 },
};

/** These are idle only beside a user's channels, where the command has always refused them. */
const BESIDE_CHANNELS = { channelModel: "tdl-a", subcarriers: 4, txCorrelation: 0.5, rxCorrelation: 0.5 };

test("every option that can be idle has a case", () => {
  const idle = ROWS.filter(({ idle = [] }) => idle.length > 0).map(({ name }) => name);
  expect(Object.keys({ ...IDLE_RUNS, ...BESIDE_CHANNELS }).sort()).toEqual(idle.sort());
});

test("a run with no idle option draws no warning", async () => {
  expect(await libraryWarnings({ bits: 4 })).toEqual([]);
  expect(command({ bits: 4 }).stderr).toBe("");
});

test.each(Object.entries(IDLE_RUNS))("an idle %s draws the same warning from both", SLOW, async (name, options) => {
  const warning = (await libraryWarnings(options)).find((text) => text.startsWith(`${name} has no effect `));
  expect(warning).toBeDefined();
  const { status, stderr } = command(options);
  const inLibraryNames = ROWS.reduce(
    (text, row) => text.replace(new RegExp(`${flagOf(row.name)}(?![\\w-])`, "g"), row.name),
    stderr,
  );
  expect(inLibraryNames).toContain(warning);
  expect(status).toBe(0);
});

test.each(Object.entries(BESIDE_CHANNELS))("%s beside given channels is never silent", SLOW, async (name, value) => {
  const channels = { tx: 2, rx: 1, values: [1, 0, 0, 1, 0, 1, 1, 1] };
  const warnings = await libraryWarnings({ channels, [name]: value });
  expect(warnings).toEqual([`${name} has no effect with channels; drop one of the two`]);
  expectRefusal(command({ channels: "channels.npy", [name]: value }), flagOf(name));
});

test("the library names an option that it does not have", async () => {
  expect(await libraryWarnings({ snr: 10 })).toEqual(["simulate has no option snr"]);
});
