// Checks both modules against the conformance vectors, and then with the exported codebook.

import { existsSync, readFileSync } from "node:fs";

const here = (name) => new URL(name, import.meta.url);
const manifest = JSON.parse(readFileSync(here("manifest.json"), "utf8"));
const { cases, codebookCases } = JSON.parse(readFileSync(here("self-test.json"), "utf8"));

async function failuresOf(file) {
  const kernel = (await WebAssembly.instantiate(readFileSync(here(file)))).instance.exports;
  const words = (address, count) => new Uint32Array(kernel.memory.buffer, address, count);
  let top = 16;
  const reserve = (count) => {
    top += 4 * count;
    kernel.memory.grow(Math.max(0, Math.ceil((top - kernel.memory.buffer.byteLength) / 65536)));
    return top - 4 * count;
  };
  const place = (values) => {
    const address = reserve(values.length);
    words(address, values.length).set(values);
    return address;
  };
  const placeFile = (name) =>
    existsSync(here(name)) ? place(new Uint32Array(new Uint8Array(readFileSync(here(name))).buffer)) : 0;
  const holds = (address, expected) => words(address, expected.length).join() === expected.join();

  function decides(descriptor, tx, rx, { channel, noiseQ23, decision }) {
    const out = reserve(decision.length);
    const workspace = reserve(kernel.qbc_workspace_bytes(tx, rx) / 4);
    return (
      kernel.qbc_decide(descriptor, rx, place(channel), place([noiseQ23]), 1, out, workspace) === 0 &&
      holds(out, decision)
    );
  }

  function passes(vector) {
    const { tx, rx, codewords, decision, samples, headroom, combined, saturated } = vector;
    const size = codewords.length / tx;
    const descriptor = place([tx, size, 0, reserve(codewords.length), 0]);
    const given = place(codewords);
    for (let i = 0; i < size; i++) kernel.qbc_store_codeword(descriptor, i, given + 4 * tx * i);
    const out = reserve(combined.length);
    const count = kernel.qbc_combine(place(decision.slice(5)), rx, place(samples), combined.length, headroom, out);
    return decides(descriptor, tx, rx, vector) && count === saturated && holds(out, combined);
  }

  const { tx, rx, codewords, seed } = manifest;
  const exported = place([tx, codewords, seed ?? 0, placeFile("codebook.bin"), placeFile("index.bin")]);
  const results = [...cases.map(passes), ...codebookCases.map((vector) => decides(exported, tx, rx, vector))];
  const failures = results.filter((passed) => !passed).length;
  console.log(`${file}: ${results.length - failures} passed, ${failures} failed`);
  return failures;
}

process.exitCode = (await failuresOf("qbc.wasm")) + (await failuresOf("qbc.simd.wasm")) === 0 ? 0 : 1;
