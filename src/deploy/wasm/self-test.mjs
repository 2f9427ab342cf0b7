// Checks every call of both modules against known answers. It plays the scripts of self-test.json, which are plain
// data, and then runs the conformance vectors.

import { existsSync, readFileSync } from "node:fs";

const here = (name) => new URL(name, import.meta.url);
const { scripts, cases } = JSON.parse(readFileSync(here("self-test.json"), "utf8"));

async function failuresOf(file) {
  const { memory, ...exported } = (await WebAssembly.instantiate(readFileSync(here(file)))).instance.exports;
  const untested = new Set(Object.keys(exported));
  const call = (name, ...args) => {
    untested.delete(name);
    return exported[name](...args);
  };

  const words = (address, count) => new Uint32Array(memory.buffer, address, count);
  const holds = (address, expected) => words(address, expected.length).join() === expected.join();
  let top = 16;
  const reserve = (count) => {
    top += 4 * count;
    memory.grow(Math.max(0, Math.ceil((top - memory.buffer.byteLength) / 65536)));
    return top - 4 * count;
  };
  const place = (values) => {
    const address = reserve(values.length);
    words(address, values.length).set(values);
    return address;
  };
  const wordsOfFile = (name) =>
    new Uint32Array(new Uint8Array(existsSync(here(name)) ? readFileSync(here(name)) : 0).buffer);

  /** Returns the first call that goes wrong. A buffer is so many zero bytes, or a list of words, or a file. */
  function wrongCall({ buffers, steps }) {
    const at = {};
    const numberOf = (given) => (Array.isArray(given) ? at[given[0]] + given[1] : (at[given] ?? given));
    for (const [name, buffer] of Object.entries(buffers)) {
      if (typeof buffer === "number") at[name] = reserve(buffer / 4);
      else at[name] = place(buffer.file ? wordsOfFile(buffer.file) : buffer.map(numberOf));
    }
    return steps.find(({ call: name, args, returns, writes = {} }) => {
      const result = call(name, ...args.map(numberOf));
      const isWritten = Object.entries(writes).every(([buffer, expected]) => holds(at[buffer], expected));
      return !isWritten || (returns === undefined ? result < 0 : result !== returns);
    })?.call;
  }

  function passes({ tx, rx, codewords, channel, noiseQ23, decision, trace, samples, headroom, combined, saturated }) {
    const [given, channels, noises] = [codewords, channel, [noiseQ23]].map(place);
    const [record, out, searched, traced] = [decision, combined, decision, trace].map(({ length }) => reserve(length));
    const workspace = reserve(call("qbc_subband_workspace_bytes", tx, rx) / 4);
    const count = call("qbc_combine", place(decision.slice(5)), rx, place(samples), combined.length, headroom, out);
    if (count !== saturated || !holds(out, combined)) return false;
    const code = call("qbc_weights", given + 4 * tx * decision[0], tx, rx, channels, noises, 1, record, workspace);
    if (code !== 0 || !holds(record + 4, decision.slice(1))) return false;
    // A minimal module may lack the search of a list, and never has the trace.
    if (!exported.qbc_decide) return true;
    const descriptor = place([tx, codewords.length / tx, 0, reserve(codewords.length), 0]);
    for (let i = 0; i < codewords.length / tx; i++) call("qbc_store_codeword", descriptor, i, given + 4 * tx * i);
    if (call("qbc_decide", descriptor, rx, channels, noises, 1, searched, workspace) !== 0) return false;
    if (!holds(searched, decision)) return false;
    return !exported.qbc_trace || (call("qbc_trace", workspace, traced) > 0 && holds(traced, trace));
  }

  const results = [
    ...scripts.map((script) => [script.name, wrongCall(script)]),
    ...cases.map((vector) => [vector.name, passes(vector) ? undefined : "a vector"]),
  ];
  const failures = results.filter(([, wrong]) => wrong).map(([name, wrong]) => `${wrong} is wrong in "${name}"`);
  const passed = results.length - failures.length;
  if (failures.length === 0) failures.push(...[...untested].map((name) => `${name} has no test`));
  console.log(`${file}: ${passed} passed, ${failures.length} failed`);
  for (const failure of failures) console.log(`  ${failure}`);
  return failures.length;
}

process.exitCode = (await failuresOf("qbc.wasm")) + (await failuresOf("qbc.simd.wasm")) === 0 ? 0 : 1;
