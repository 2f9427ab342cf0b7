import { describe, expect, test } from "vitest";
import loadWabt from "wabt";
import { OPERATION_CLASSES, takeCount } from "../../../src/deploy/profile/counters.js";
import { OperationCounter, overAllStages, totalOperations } from "../../../src/deploy/profile/operations.js";
import { probeChannels } from "../../../src/deploy/profile/probes.js";
import { givenCodebook, seededCodebook } from "../../../src/index.js";
import { channelOf, makeCases } from "../../../src/schemes/listed/vectors/cases.js";
import { instrument } from "../../../tools/instrument.js";
import { rayleigh } from "../../support/kernels.js";
import { qbc, qbcJson, SLOW } from "../../support/system.js";

const operations = (stages) => totalOperations(overAllStages(stages));

test("the counts of a tiny module are those by hand", async () => {
  const text = `(module (memory 1)
    (func $square (param i32) (result i32) local.get 0 local.get 0 i32.mul)
    (func (export "run") (param $n i32)
      loop
        i32.const 0 i32.const 0 i32.load local.get $n call $square i32.add i32.store
        local.get $n i32.const 1 i32.and
        if i32.const 4 i32.const 9 local.get $n i32.div_u i32.store end
        local.get $n i32.const 1 i32.sub local.tee $n br_if 0
      end))`;
  const { buffer } = (await loadWabt()).parseWat("tiny.wat", text).toBinary({});
  const hooks = { enter() {}, leave() {}, replace() {}, observe() {} };
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(instrument(buffer, { watched: [] })), { hooks });
  exports.run(5);
  // Five rounds, of which three are odd.
  expect(Object.fromEntries(OPERATION_CLASSES.map((name) => [name, takeCount(exports, name)]))).toEqual({
    multiply: 5,
    divide: 3,
    add: 2 * 5,
    logic: 5,
    load: 5,
    store: 5 + 3,
    branch: 3 * 5,
    local: 10 * 5 + 3 * 3,
  });
});

describe.each(["scalar", "simd"])("the %s build", (build) => {
  test("repeats its counts exactly", () => {
    const count = () =>
      new OperationCounter(build, seededCodebook(4, 300), { rx: 2, storage: "indexed" }).decisions(rayleigh(4, 2, 20));
    expect(count()).toEqual(count());
  });

  test.each([
    [4, 2, "stored"],
    [4, 2, "indexed"],
    [4, 2, "generated"],
    [4, 3, "indexed"],
    [2, 1, "stored"],
    [2, 1, "indexed"],
    [8, 4, "indexed"],
    [8, 2, "stored"],
  ])("never exceeds its worst case at M = %d, N = %d, %s", (tx, rx, storage) => {
    // In the last two no screen can skip anything: each codeword ties, or beats the one before.
    const size = tx === 2 ? 1100 : 300;
    const nearing = (i) =>
      Array.from({ length: 2 * tx }, (_, k) => Number(k === 0) + Number(k === 2 * tx - 1) * (1 - i / size));
    const codebooks = [
      seededCodebook(tx, size),
      ...(storage === "generated"
        ? []
        : [() => nearing(0), nearing].map((at) =>
            givenCodebook(tx, Array.from({ length: size }, (_, i) => at(i)).flat()),
          )),
    ];
    let closest = 0;
    for (const codebook of codebooks) {
      const counter = new OperationCounter(build, codebook, { rx, storage });
      const cases = makeCases({ seed: 1, randomCases: 40, shape: { tx, rx }, codebook }).map(channelOf);
      const worst = [undefined, 10].map((snrDb) => operations(counter.worst(probeChannels(tx, rx, snrDb))));
      for (const channel of cases) {
        const share = operations(counter.decisions(channel)[0]) / worst[Number(channel.noiseQ23[0] > 0)];
        expect(share).toBeLessThanOrEqual(1);
        closest = Math.max(closest, share);
      }
    }
    if (storage !== "generated") expect(closest).toBeGreaterThan(0.7);
  });

  test("an index passes a smaller share of a larger codebook", () => {
    const shares = (bits, storage) =>
      new OperationCounter(build, seededCodebook(4, 2 ** bits), { rx: 2, storage }).screenShares(rayleigh(4, 2, 100));
    const scanned = shares(10, "stored");
    const small = shares(10, "indexed");
    const large = shares(14, "indexed");
    expect(scanned.index).toBe(1);
    expect(small.index).toBeLessThan(0.5);
    expect(large.index).toBeLessThan(0.15);
    expect(large.score).toBeGreaterThanOrEqual(2 ** -14);
    expect(large.score).toBeLessThan(2 ** -10);
  });
});

test("profile accounts for the module's bytes, and gates on its figures", SLOW, () => {
  const args = ["profile", "--codebook", "rvq:6", "--trials", 20];
  const profile = qbcJson(...args);
  const code = Object.values(profile.functionBytes).reduce((sum, bytes) => sum + bytes);
  expect(code / profile.moduleBytes).toBeGreaterThan(0.9);
  expect(code).toBeLessThan(profile.moduleBytes);
  expect(profile.codebookBytes).toBe(64 * 16);
  expect(profile.workspaceBytes - profile.workspaceHighWaterBytes).toBeLessThan(64);

  const gated = (slack) =>
    qbc(...args, "--max-ram", profile.ramBytes + slack, "--max-ops", profile.worst.operations + slack);
  expect(gated(0).status).toBe(0);
  expect(gated(-1)).toMatchObject({ status: 1, stdout: expect.stringMatching(/over --max-ram.*over --max-ops/) });
});

test("the flash gate counts the codebook, and no estimate of cycles is shown", () => {
  const { status, stdout } = qbc("profile", "--codebook", "rvq:11", "--trials", 4, "--max-flash", "32KiB");
  expect([status, stdout]).toEqual([1, expect.stringContaining("over --max-flash")]);
  expect(stdout).not.toMatch(/cycles/i);
});
