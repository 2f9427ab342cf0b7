// The C export on this host, with its vector code and without, beside the SIMD module on the same inputs.

import { execFile, execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { textTable } from "../../build/lib/cli/views/text.js";
import { deploy } from "../../build/lib/deploy/deployment.js";
import { exportC } from "../../build/lib/deploy/export-c.js";
import { seededCodebook, stagedCodebook } from "../../build/lib/index.js";
import { cArray } from "../../build/lib/io/writers/c-source.js";
import { packSamples } from "../../build/lib/math/q15.js";
import { callTimer, decisionTimer, fixed, race, rayleigh, simd } from "./support.mjs";

const INSTANTS = 12 * 273 * 14;
const STAGED = stagedCodebook({ tx: 6, rx: 2, bits: 40 });
const SETTINGS = {
  "exhaustive 4,2,10": [seededCodebook(4, 1024), {}],
  "staged 6,2,40": [STAGED, {}],
  "the same in 16 bits": [STAGED, { precision: 16 }],
};

async function programsFor(codebook, options, channels, cwd) {
  mkdirSync(cwd, { recursive: true });
  const files = exportC(deploy(simd, codebook, { rx: 2, ...options }), { boundsChecks: false });
  for (const [name, text] of Object.entries({ ...files, "inputs.h": cArray("channels", packSamples(channels.values)) }))
    if (!name.includes("/")) writeFileSync(`${cwd}/${name}`, text);
  copyFileSync("tests/bench/export_host.c", `${cwd}/main.c`);
  const build = async (name, ...flags) => {
    await promisify(execFile)(
      "cc",
      ["-O2", "-march=native", ...flags, "main.c", "qbc.c", "qbc_codebook.c", "-o", name],
      { cwd },
    );
    return (...args) => Number(execFileSync(`${cwd}/${name}`, args));
  };
  return Promise.all([build("vector"), build("plain", "-DQBC_SIMD=0")]);
}

function combiningTimer(channels) {
  const mobile = simd.mobile(seededCodebook(4, 1024), { rx: 2 });
  const weights = mobile.decide(channels).weights.slice(0, 4);
  const { kernel } = mobile;
  const [at, samples, out] = [2, 2 * INSTANTS, INSTANTS].map((words) => kernel.allocate(4 * words, 64));
  kernel.halves(at, 4).set(weights.map((part) => part * 2 ** 15));
  const whole = callTimer(() => kernel.exports.qbc_combine(at, 2, samples, INSTANTS, 2, out));
  kernel.halves(samples, 4 * INSTANTS).fill(12345);
  return () => whole() / INSTANTS;
}

const rows = {};
for (const [name, [codebook, options]] of Object.entries(SETTINGS)) {
  const channels = rayleigh(codebook.tx, 2, 2048);
  const [vector, plain] = await programsFor(
    codebook,
    options,
    channels,
    `build/bench/export-${Object.keys(rows).length}`,
  );
  rows[name] = { module: decisionTimer(simd.mobile(codebook, { rx: 2, ...options }), channels), vector, plain };
  rows["data path, N = 2"] ??= {
    module: combiningTimer(channels),
    vector: () => vector("data"),
    plain: () => plain("data"),
  };
}

console.log("Nanoseconds a decision or an instant, with -O2 -march=native and no bounds checks.\n");
console.log(
  textTable(
    ["", "SIMD module", "C", "plain C99", "C/module", "plain/module"],
    race(Object.values(rows)).map((ns, i) => [
      Object.keys(rows)[i],
      ...[ns.module, ns.vector, ns.plain].map((time) => fixed(time, time < 10 ? 2 : 0)),
      fixed(ns.vector / ns.module),
      fixed(ns.plain / ns.module),
    ]),
  ),
);
