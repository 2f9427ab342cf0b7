import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeFiles } from "../../../src/io/files.js";
import { parseHex } from "../../../src/io/hex.js";
import { cString } from "../../../src/io/writers/c-source.js";
import { writeFolder } from "../../../src/io/writers/folder.js";
import { scratch } from "../../support/system.js";

test("a write that fails half way leaves the old files, and nothing else", () => {
  const folder = scratch();
  writeFileSync(join(folder, "a"), "old");
  function* failing() {
    yield "half";
    throw new Error("stopped");
  }
  expect(() =>
    writeFiles([
      [join(folder, "a"), ["new"]],
      [join(folder, "b"), failing()],
    ]),
  ).toThrow("stopped");
  expect([readdirSync(folder), readFileSync(join(folder, "a"), "utf8")]).toEqual([["a"], "old"]);
});

test("a folder is rewritten, but not over the user's edits", () => {
  const folder = scratch();
  const write = (files, force) => writeFolder(folder, { format: "test", formatVersion: 1 }, files, force);
  write({ a: "1", stale: "1" });
  writeFileSync(join(folder, "mine"), "kept");
  write({ a: "2" });
  expect(readdirSync(folder).sort()).toEqual(["a", "manifest.json", "mine"]);
  writeFileSync(join(folder, "a"), "edited");
  expect(() => write({ a: "3" })).toThrow(/--force/);
  expect(readFileSync(join(folder, "a"), "utf8")).toBe("edited");
  write({ a: "3" }, true);
  expect(readFileSync(join(folder, "a"), "utf8")).toBe("3");
});

test("a name stays text in C", () => {
  expect(cString('a"\\\n??/*é')).toBe(String.raw`"a\042\134\012\077\077\057\052\303\251"`);
});

test("hex is read as simulators write it", () => {
  expect(parseHex(Buffer.from("// 0x00\r\n@0 FFFF_0001 a /* b\n */ 0000xx00\n"))).toEqual([0xffff0001, 10, NaN]);
  expect(() => parseHex(Buffer.from("1\n@5 2"))).toThrow(/line 2 jumps/);
  expect(() => parseHex(Buffer.from("123456789"))).toThrow(/32-bit/);
});
