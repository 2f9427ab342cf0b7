// The frozen set on engines other than Node's.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import loadWabt from "wabt";
import { tableQ15 } from "../../src/codebook/codebook.js";
import { decisionRecord } from "../../src/deploy/self-test/answers.js";
import { packSamples, unpackSamples } from "../../src/math/q15.js";
import { kernelBytes } from "../../src/mobile/kernel.js";
import { readSet } from "../../src/verify/vectors/files.js";
import { launchChromium } from "../support/browser.js";
import { FROZEN, lacks, onPath, SLOW, scratch, succeed } from "../support/system.js";

const { cases, expected } = readSet(FROZEN);
const BUILDS = ["scalar", "simd"];

/** The module's text, with the vectors as data and for each case a function that returns its wrong words. */
function withDriver(text, flipInCase) {
  const WORKSPACE = 16;
  const OUT = 8400;
  const FIRST = 16384;
  const image = [];
  const place = (words) => FIRST + 4 * (image.push(...words) - words.length);
  const call = (name, ...args) =>
    `(drop (call ${new RegExp(`"${name}" \\(func (\\S+?)\\)`).exec(text)[1]} ${args.map((value) => `(i32.const ${value})`).join(" ")}))`;
  const compare = (words) =>
    `(call $differences (i32.const ${OUT}) (i32.const ${place(words)}) (i32.const ${words.length})) i32.add`;

  const functions = cases.map(({ rx, codebook, channel, noiseQ23, samples, headroom }, i) => {
    const { tx, size, seed } = codebook;
    const { shifts, kept, basis, factor, metric, solution, weights, combined } = expected[i];
    const given = place(packSamples(tableQ15(codebook)));
    const stored = place([tx, size, 0, place(Array(tx * size).fill(0)), 0]);
    const decide = (descriptor) => [
      call("qbc_decide", descriptor, rx, place(packSamples(channel)), place([noiseQ23]), 1, OUT, WORKSPACE),
      compare(decisionRecord(expected[i])),
      call("qbc_trace", WORKSPACE, OUT),
      compare([shifts, kept, basis, factor, metric, solution].flatMap((words) => [...words])),
    ];
    const steps = [
      ...Array.from({ length: size }, (_, k) => call("qbc_store_codeword", stored, k, given + 4 * tx * k)),
      ...decide(stored),
      ...(seed === undefined ? [] : decide(place([tx, size, seed, 0, 0]))),
      call("qbc_combine", place(weights), rx, place(packSamples(samples)), combined.length, headroom, OUT),
      compare(combined.with(0, combined[0] ^ Number(i === flipInCase))),
    ];
    return `(func (export "case${i}") (result i32) i32.const 0 ${steps.join("\n")})`;
  });
  const data = Buffer.from(Uint32Array.from(image).buffer).toString("hex").replace(/../g, "\\$&");
  return `${text
    .replace(/\(memory (\S+) 1\)/, "(memory $1 64)")
    .trimEnd()
    .slice(0, -1)}
    (func $differences (param $a i32) (param $b i32) (param $left i32) (result i32) (local $count i32)
      (loop $next
        (local.set $count (i32.add (local.get $count) (i32.ne (i32.load (local.get $a)) (i32.load (local.get $b)))))
        (local.set $a (i32.add (local.get $a) (i32.const 4)))
        (local.set $b (i32.add (local.get $b) (i32.const 4)))
        (br_if $next (local.tee $left (i32.sub (local.get $left) (i32.const 1)))))
      (local.get $count))
    ${functions.join("\n")}
    (data (i32.const ${FIRST}) "${data}"))`;
}

test.each(BUILDS)(
  "wabt's interpreter runs the %s build, and finds only the one planted difference",
  SLOW,
  async (build) => {
    const wabt = await loadWabt();
    const text = withDriver(wabt.readWasm(kernelBytes(build), { simd: true }).toText({}), 7);
    const path = join(scratch(), "driven.wasm");
    writeFileSync(path, wabt.parseWat("driven.wat", text, { simd: true }).toBinary({}).buffer);
    const output = succeed(process.execPath, ["node_modules/wabt/bin/wasm-interp", path, "--run-all-exports"]);
    expect(output.match(/^case.*/gm)).toEqual(cases.map((_, i) => `case${i}() => i32:${Number(i === 7)}`));
  },
);

/** Runs in the page. */
async function decideInPage({ build, inputs }) {
  const kernel = await window.qbc.loadKernel({ build });
  return inputs.map(({ tx, rx, size, seed, table, channel, noiseQ23, samples, headroom }) => {
    const codewordQ15 = (i) => Int16Array.from(table.slice(2 * tx * i, 2 * tx * (i + 1)));
    const codebook =
      seed === undefined ? { name: "frozen", tx, size, codewordQ15 } : window.qbc.seededCodebook(tx, size, seed);
    const mobile = kernel.mobile(codebook, { rx });
    const { index, status, error, gain, weights } = mobile.decide({
      tx,
      rx,
      values: Int16Array.from(channel),
      noiseQ23: Uint32Array.of(noiseQ23),
    });
    const combined = mobile.combine(weights, Int16Array.from(samples), headroom);
    return [
      index[0],
      status[0],
      error[0] * 2 ** 30,
      gain[0] * 2 ** 42,
      ...weights.map((part) => part * 2 ** 15),
      ...combined.samples,
      combined.saturated,
    ];
  });
}

test.skipIf(lacks(onPath("chromium")))(
  "a web page runs both builds through the library (needs chromium)",
  SLOW,
  async () => {
    const browser = await launchChromium();
    try {
      const page = await browser.newPage();
      // Every request is answered here, so the page needs no server.
      await page.route("**/*", (route) => {
        const { pathname } = new URL(route.request().url());
        return pathname.endsWith(".js")
          ? route.fulfill({ contentType: "text/javascript", body: readFileSync(`build/lib${pathname}`) })
          : route.fulfill({
              contentType: "text/html",
              body: '<script type="module">import * as qbc from "./index.js"; window.qbc = qbc;</script>',
            });
      });
      await page.goto("http://qbc.invalid/");
      const inputs = cases.map(({ rx, codebook, channel, noiseQ23, samples, headroom }) => {
        const { tx, size, seed } = codebook;
        return {
          tx,
          rx,
          size,
          seed,
          table: [...tableQ15(codebook)],
          channel: [...channel],
          noiseQ23,
          samples: [...samples],
          headroom,
        };
      });
      const outputs = expected.map(({ index, status, error, gain, weights, combined, saturated }) => [
        index[0],
        status[0],
        error[0],
        gain[0] + 2 ** 32 * gain[1],
        ...unpackSamples(weights),
        ...unpackSamples(combined),
        saturated[0],
      ]);
      for (const build of BUILDS) expect(await page.evaluate(decideInPage, { build, inputs })).toEqual(outputs);
    } finally {
      await browser.close();
    }
  },
);
