// A self-test is proved by breaking each call that it should cover.

import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import binaryen from "binaryen";
import { describe, expect, test } from "vitest";
import { lacks, onPath, qbcJson, run, SLOW, scratch, succeed } from "../support/system.js";

function exported(options) {
  const folder = scratch();
  qbcJson("export", folder, ...options.split(" "));
  return folder;
}

const CODEBOOKS = ["--codebook lte", "--codebook staged:20 --precision 16", "--codebook nr-etype2:2x1:2 --subbands 4"];

describe.skipIf(lacks(onPath("gcc")))("in C", SLOW, () => {
  const declared = (folder) => {
    const header = readFileSync(join(folder, "qbc.h"), "utf8");
    return [...header.matchAll(/^(int32_t |const char \*)(qbc_\w+)\(([^)]*)\);/gm)];
  };
  const SOURCES = ["qbc.c", "qbc_codebook.c", "qbc_quantize.c", "qbc_self_test.c"];

  test.each(CODEBOOKS)("it fails when any one call does nothing: %s", (options) => {
    const cwd = exported(options);
    const calls = declared(cwd).filter(([, , name]) => !name.startsWith("qbc_self_test"));
    // The linker sends each call through a wrapper, which does nothing if the program's argument names it.
    const wrappers = calls.map(([, type, name, parameters]) => {
      const args = parameters.split(",").map((parameter) => /\w+$/.exec(parameter)[0]);
      const nothing = type.includes("char") ? '"QBC_OK\\0         "' : 0;
      return `${type}__real_${name}(${parameters});
${type}__wrap_${name}(${parameters}) { return strcmp(broken, "${name}") ? __real_${name}(${args}) : ${nothing}; }`;
    });
    const main = "int main(int count, char **args) { broken = args[1]; return qbc_self_test() != 0; }";
    const source = ['#include <string.h>\n#include "qbc.h"\nstatic const char *broken;', ...wrappers, main];
    writeFileSync(join(cwd, "main.c"), source.join("\n"));
    // The linker wraps no call within one file, so the self-test must not have its own copy of qbc_quantize.
    renameSync(join(cwd, "qbc_quantize.c"), join(cwd, "quantize.c"));
    writeFileSync(join(cwd, "qbc_quantize.c"), "");
    const wraps = calls.map(([, , name]) => `-Wl,--wrap=${name}`);
    succeed("gcc", ["-O1", "main.c", "quantize.c", ...SOURCES, ...wraps, "-o", "main"], { cwd });
    const statusWith = (broken) => run(join(cwd, "main"), [broken]).status;

    expect(calls.length).toBeGreaterThanOrEqual(38);
    expect(statusWith("none")).toBe(0);
    expect(calls.map(([, , name]) => name).filter((name) => statusWith(name) !== 1)).toEqual([]);
  });

  test("it tests the qbc_quantize that is linked, and its own copy only where there is none", () => {
    const cwd = exported("--codebook lte");
    writeFileSync(join(cwd, "main.c"), '#include "qbc.h"\nint main(void) { return qbc_self_test_quantize(); }');
    writeFileSync(join(cwd, "broken.c"), "int qbc_quantize(void) { return 0; }");
    succeed("gcc", ["-O2", "-ffunction-sections", "-fdata-sections", "-c", "main.c", "qbc_self_test.c"], { cwd });
    const statusWith = (...sources) => {
      succeed("gcc", ["main.o", "qbc_self_test.o", ...sources, "-Wl,--gc-sections", "-o", "main"], { cwd });
      return run(join(cwd, "main"), []).status;
    };
    expect(statusWith()).toBe(0);
    expect(statusWith("broken.c")).toBe(1);
  });

  test("each part passes alone, and links no calls of another kind", () => {
    const cwd = exported("--codebook staged:20");
    succeed("gcc", ["-O1", "-ffunction-sections", "-fdata-sections", "-c", ...SOURCES], { cwd });
    const linkedBy = (part) => {
      writeFileSync(join(cwd, "main.c"), `#include "qbc.h"\nint main(void) { return ${part}(); }`);
      const objects = SOURCES.map((name) => name.replace(".c", ".o"));
      succeed("gcc", ["main.c", ...objects, "-Wl,--gc-sections", "-o", "main"], { cwd });
      succeed(join(cwd, "main"), []);
      return succeed("nm", ["main"], { cwd }).match(/(?<= T )qbc_(?!self_test)\w+/g);
    };
    const parts = declared(cwd).flatMap(([, , name]) => (name.startsWith("qbc_self_test_") ? name : []));
    const linked = Object.fromEntries(parts.map((part) => [part, linkedBy(part)]));

    expect(parts).toHaveLength(13);
    expect(linked.qbc_self_test_grid).toEqual(["qbc_combine_grid"]);
    expect(linked.qbc_self_test_quantize).toEqual(["qbc_quantize"]);
    expect(linked.qbc_self_test_decide).toEqual(["qbc_staged_decide", "qbc_staged_workspace_bytes"]);
  });

  test("an export with a long name has whole names for its errors", () => {
    const cwd = exported("--codebook lte --name uplink_combiner");
    const main = "int main(void) { return uplink_combiner_self_test(); }";
    writeFileSync(join(cwd, "main.c"), `#include "uplink_combiner.h"\n${main}`);
    succeed("sh", ["-c", "gcc -Werror *.c -o main && ./main"], { cwd });
  });
});

describe("in a module", SLOW, () => {
  /** The module, with one export replaced by a function that returns 0. */
  function withoutCall(bytes, name) {
    const module = binaryen.readBinary(bytes);
    const { params } = binaryen.getFunctionInfo(
      module.getFunction(binaryen.getExportInfo(module.getExport(name)).value),
    );
    module.addFunction("nothing", params, binaryen.i32, [], module.i32.const(0));
    module.removeExport(name);
    module.addFunctionExport("nothing", name);
    const broken = module.emitBinary();
    module.dispose();
    return broken;
  }

  test.each([...CODEBOOKS.slice(0, 2), ...CODEBOOKS.map((options) => `${options} --minimal`)])(
    "it fails when any one export does nothing: %s",
    (options) => {
      const folder = exported(`--format wasm ${options}`);
      const path = join(folder, "qbc.wasm");
      const bytes = readFileSync(path);
      const names = WebAssembly.Module.exports(new WebAssembly.Module(bytes)).map(({ name }) => name);
      const statusWith = (module) => {
        writeFileSync(path, module);
        return run(process.execPath, [join(folder, "self-test.mjs")]).status;
      };

      expect(statusWith(bytes)).toBe(0);
      expect(names.filter((name) => name === "memory" || statusWith(withoutCall(bytes, name)) !== 1)).toEqual([
        "memory",
      ]);
    },
  );
});
