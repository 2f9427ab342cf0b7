// Checks both modules against the conformance vectors, and then with the exported codebook.

import { existsSync, readFileSync } from "node:fs";

const here = (name) => new URL(name, import.meta.url);
const manifest = JSON.parse(readFileSync(here("manifest.json"), "utf8"));
const { cases, codebook, prediction } = JSON.parse(readFileSync(here("self-test.json"), "utf8"));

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

  function passes({ tx, rx, codewords, channel, noiseQ23, decision, samples, headroom, combined, saturated }) {
    const [given, channels, noises] = [codewords, channel, [noiseQ23]].map(place);
    const [record, out] = [decision.length, combined.length].map(reserve);
    const workspace = reserve(kernel.qbc_subband_workspace_bytes(tx, rx) / 4);
    const count = kernel.qbc_combine(place(decision.slice(5)), rx, place(samples), combined.length, headroom, out);
    const code = kernel.qbc_weights(given + 4 * tx * decision[0], tx, rx, channels, noises, 1, record, workspace);
    if (code !== 0 || !holds(record + 4, decision.slice(1)) || count !== saturated || !holds(out, combined))
      return false;
    // A minimal module for another kind of codebook cannot search a list.
    if (!kernel.qbc_decide) return true;
    const descriptor = place([tx, codewords.length / tx, 0, reserve(codewords.length), 0]);
    for (let i = 0; i < codewords.length / tx; i++) kernel.qbc_store_codeword(descriptor, i, given + 4 * tx * i);
    const [searched, scratch] = [decision.length, kernel.qbc_workspace_bytes(tx, rx) / 4].map(reserve);
    return kernel.qbc_decide(descriptor, rx, channels, noises, 1, searched, scratch) === 0 && holds(searched, decision);
  }

  /** The exported codebook on its channels: one by one, and then as one subband. */
  function codebookResults() {
    const { tx, rx, codewords, seed, bits, width } = manifest;
    const table = placeFile("codebook.bin");
    const exported = place(bits ? [tx, bits, table] : [tx, codewords, seed ?? 0, table, placeFile("index.bin")]);
    const [channels, noises] = [codebook.flat.channels, codebook.flat.noises].map(place);
    const count = codebook.flat.noises.length;
    const [workspace, subband] = [manifest.subbandWorkspaceBytes / 4, manifest.subbandBytes / 4].map(reserve);
    // An answer is four words for a staged report, and then the records.
    const flat = codebook.flat.noises.map((_, i) => {
      const [channel, noise, out] = [channels + 4 * rx * tx * i, noises + 4 * i, reserve(9 + rx)];
      const code = bits
        ? kernel.qbc_staged_decide(exported, width, rx, channel, noise, 1, out, out + 16, workspace)
        : kernel.qbc_decide(exported, rx, channel, noise, 1, out + 16, workspace);
      return code === 0 && holds(out, codebook.flat.answers.slice((9 + rx) * i, (9 + rx) * (i + 1)));
    });
    const out = reserve(codebook.subband.length);
    const codes = [
      kernel.qbc_subband_begin(subband, tx),
      kernel.qbc_subband_add(subband, rx, channels, noises, count, workspace),
      bits
        ? kernel.qbc_subband_search_staged(subband, exported, width, out, out + 16, workspace)
        : kernel.qbc_subband_search(subband, exported, out + 16, workspace),
      kernel.qbc_weights(out + 28, tx, rx, channels, noises, count, out + 28 + 4 * tx, workspace),
    ];
    return [...flat, codes.every((code) => code === 0) && holds(out, codebook.subband)];
  }

  /** An NR export's carriers, which have one estimate for each subband. */
  function carrierResults() {
    const { tx, rx, n1, n2, subbands, combination, shifts = 1 } = manifest;
    const exported = place([n1, n2, subbands, combination]);
    const [channels, noises] = [codebook.flat.channels, codebook.flat.noises].map(place);
    const [formBytes, length] = [kernel.qbc_form_bytes(tx), kernel.qbc_nr_report_bytes(exported)];
    const [workspace, subband, forms] = [
      manifest.subbandWorkspaceBytes,
      manifest.subbandBytes,
      subbands * formBytes,
    ].map((bytes) => reserve(bytes / 4));
    const each = Math.ceil(length / 4) + subbands * tx;
    return Array.from({ length: codebook.flat.answers.length / each }, (_, i) => {
      const out = reserve(each);
      for (let t = 0, f = i * subbands; t < subbands; t++, f++) {
        kernel.qbc_subband_begin(subband, tx);
        kernel.qbc_subband_add(subband, rx, channels + 4 * rx * tx * f, noises + 4 * f, 1, workspace);
        kernel.qbc_subband_form(subband, forms + t * formBytes);
      }
      kernel.qbc_nr_search(exported, shifts, forms, out, workspace);
      kernel.qbc_nr_decode(exported, out, length, out + 4 * Math.ceil(length / 4), workspace);
      return holds(out, codebook.flat.answers.slice(each * i, each * (i + 1)));
    });
  }

  /** After the three settings, each subcarrier has its history and then its prediction. */
  function predicts([times, order, ahead, ...rest]) {
    const entries = manifest.tx * manifest.rx;
    const starts = [...rest.keys()].filter((i) => i % ((times + 1) * (2 + entries)) === 0);
    const histories = starts.map((start) => place(rest.slice(start, start + (times + 1) * (2 + entries))));
    const sizes = [
      kernel.qbc_predictor_bytes(times, order),
      kernel.qbc_predictor_workspace_bytes(entries, times, order),
    ];
    const [predictor, workspace, out] = [...sizes.map((bytes) => bytes / 4), 2 + entries].map(reserve);
    kernel.qbc_predictor_begin(predictor, entries, times, order, 0);
    for (const history of histories) kernel.qbc_predictor_add(predictor, history, 1, workspace);
    kernel.qbc_predictor_fit(predictor, ahead, workspace);
    return histories.map(
      (history) =>
        kernel.qbc_predict(predictor, history, 1, out, workspace) === 0 &&
        holds(out, words(history + 4 * times * (2 + entries), 2 + entries)),
    );
  }

  // A minimal module has the predictor only if that was asked for.
  const results = [
    ...(manifest.subbands ? carrierResults() : codebookResults()),
    ...(kernel.qbc_predict ? predicts(prediction) : []),
    ...cases.map(passes),
  ];
  const failures = results.filter((passed) => !passed).length;
  console.log(`${file}: ${results.length - failures} passed, ${failures} failed`);
  return failures;
}

process.exitCode = (await failuresOf("qbc.wasm")) + (await failuresOf("qbc.simd.wasm")) === 0 ? 0 : 1;
