// The scripts of a module's self-test. Between them they make every call of the ABI.

import { ABI_VERSION } from "../../kernel/abi.js";
import { channelCount } from "../../mobile/channels.js";
import { type Deployment, subbandSizes } from "../deployment.js";
import { FIRMWARES, firmwareOf } from "../firmwares.js";
import type { Sample } from "../scheme-firmware.js";
import { type Answers, exportedAnswers } from "./answers.js";
import {
  codebookSample,
  gridSample,
  namedSamples,
  predictorSample,
  quantizeSample,
  SAMPLE,
  sampleSizes,
  weightsSample,
} from "./samples.js";
import { type Buffer, channelBuffers, type Script, type Step, someChannels, step } from "./script.js";

const { TX, RX, ESTIMATES } = SAMPLE;

const roomFor = (words: number[]): number => 4 * words.length;

/** Each subband's weights, for the codeword that the search has to find. */
function weightSteps({ chosen: { subbands, codewords, records } }: Answers): Step[] {
  return subbands.map((own, t) => {
    const count = channelCount(own);
    const args = [["chosen", 4 * codewords[t].length * t], own.tx, own.rx, ...someChannels(own, t * count, count)];
    const writes = { records: records.slice(t * count, (t + 1) * count).flat() };
    return step("qbc_weights", [...args, "records", "workspace"] as Step["args"], { writes });
  });
}

/**
 * A scheme's own script, and then the weights. The scheme may use the buffers "codebook", "channels", "noises",
 * "subband" and "workspace".
 */
function codebookScript(name: string, deployment: Deployment, answers: Answers, held: Record<string, Buffer>): Script {
  const firmware = firmwareOf(deployment.scheme);
  const own = firmware.script(deployment, answers);
  const { subbandBytes, subbandWorkspaceBytes } = subbandSizes(deployment);
  const buffers = {
    ...held,
    ...channelBuffers(answers),
    codebook: firmware.descriptor(deployment),
    subband: subbandBytes,
    workspace: subbandWorkspaceBytes,
    chosen: answers.chosen.codewords.flat(),
    records: roomFor(answers.chosen.records.flat()),
    ...own.buffers,
  };
  return { name, buffers, steps: [...own.steps, ...weightSteps(answers)] };
}

function sizeScript(sizes: Record<string, number>): Script {
  const steps = [
    step("qbc_abi_version", [], { returns: ABI_VERSION }),
    step("qbc_subband_bytes", [TX], { returns: sizes.SUBBAND_BYTES }),
    step("qbc_subband_workspace_bytes", [TX, RX], { returns: sizes.SUBBAND_WORKSPACE_BYTES }),
  ];
  return { name: "sizes", buffers: {}, steps };
}

function quantizeScript(): Script {
  const { estimates, power, exponent, channel, noise } = quantizeSample();
  const args = ["estimates", channel.length, ...power, "channel", "noise"];
  return {
    name: "quantizing",
    buffers: { estimates, channel: roomFor(channel), noise: 4 },
    steps: [step("qbc_quantize", args, { returns: exponent[0], writes: { channel, noise } })],
  };
}

function batchScript(sizes: Record<string, number>): Script {
  const { channels, noises, codeword, records, form } = weightsSample();
  const room = {
    records: roomFor(records),
    form: roomFor(form),
    batch: sizes.BATCH_BYTES,
    subband: sizes.SUBBAND_BYTES,
  };
  return {
    name: "a batch",
    buffers: { channels, noises, codeword: roomFor(codeword), ...room },
    steps: [
      step("qbc_seeded_codeword", [SAMPLE.SEED, 0, TX, "codeword"], { writes: { codeword } }),
      step("qbc_weights_workspace_bytes", [TX, RX], { returns: sizes.WEIGHTS_WORKSPACE_BYTES }),
      step("qbc_batch_bytes", [TX, RX, ESTIMATES], { returns: sizes.BATCH_BYTES }),
      step("qbc_subband_begin", ["subband", TX]),
      step("qbc_batch_load", ["batch", TX, RX, "channels", "noises", ESTIMATES, "subband"]),
      step("qbc_subband_form", ["subband", "form"], { writes: { form } }),
      step("qbc_batch_weights", ["batch", "codeword", "records"], { writes: { records } }),
    ],
  };
}

function gridScript(): Script {
  const { weights, samples, combined, saturated } = gridSample();
  const args = ["weights", RX, "samples", SAMPLE.SYMBOLS, SAMPLE.SUBCARRIERS, SAMPLE.BLOCK_SIZE, 0, "combined"];
  return {
    name: "a slot",
    buffers: { weights, samples, combined: roomFor(combined) },
    steps: [step("qbc_combine_grid", args, { returns: saturated[0], writes: { combined } })],
  };
}

function predictorScripts(deployment: Deployment, sizes: Record<string, number>): Script[] {
  const { TIMES, ORDER, AHEAD, CARRIER } = SAMPLE;
  const entries = deployment.codebook.tx * deployment.rx;
  const { histories, aligned, coherent } = predictorSample(deployment);
  const room = { predictor: sizes.PREDICTOR_BYTES, workspace: sizes.PREDICTOR_WORKSPACE_BYTES, out: roomFor(aligned) };
  return [aligned, coherent].map((out, isCoherent) => ({
    name: isCoherent ? "a coherent prediction" : "a prediction",
    buffers: { histories, ...room },
    steps: [
      step("qbc_predictor_bytes", [TIMES, ORDER], { returns: room.predictor }),
      step("qbc_predictor_workspace_bytes", [entries, TIMES, ORDER], { returns: room.workspace }),
      step("qbc_predictor_begin", ["predictor", entries, TIMES, ORDER, isCoherent]),
      step("qbc_predictor_add", ["predictor", "histories", CARRIER, "workspace"]),
      step("qbc_predictor_fit", ["predictor", AHEAD, "workspace"], { returns: ORDER }),
      step("qbc_predict", ["predictor", "histories", CARRIER, "out", "workspace"], { writes: { out } }),
    ],
  }));
}

function sampleScripts(deployment: Deployment, samples: Sample[]): Script[] {
  return samples.map((sample) => {
    const { deployment: own, answers } = codebookSample(deployment, sample);
    return codebookScript(own.codebook.name, own, answers, { codewords: [...own.codewords], tree: [...own.tree] });
  });
}

/** Where a name runs another call in this export, that call is made by that name. */
function underExportedNames({ scheme }: Deployment, script: Script): Script {
  const standIns = Object.entries(firmwareOf(scheme).standIns?.(scheme) ?? {});
  const nameOf = (call: string): string => standIns.find(([, runs]) => runs === call)?.[0] ?? call;
  return { ...script, steps: script.steps.map((each) => ({ ...each, call: nameOf(each.call) })) };
}

/** Those that need only the calls that a module has. */
export function moduleScripts(deployment: Deployment, calls: string[]): Script[] {
  const sizes = sampleSizes(deployment);
  const files = { codewords: { file: "codebook.bin" }, tree: { file: "index.bin" } };
  const codebooks = [
    codebookScript("the exported codebook", deployment, exportedAnswers(deployment), files),
    ...sampleScripts(
      deployment,
      namedSamples(deployment).map(([, sample]) => sample),
    ),
  ];
  const scripts = [
    ...codebooks.map((script) => underExportedNames(deployment, script)),
    ...sampleScripts(
      deployment,
      FIRMWARES.flatMap(({ moduleSamples = [] }) => moduleSamples),
    ),
    sizeScript(sizes),
    quantizeScript(),
    batchScript(sizes),
    gridScript(),
    ...predictorScripts(deployment, sizes),
  ];
  return scripts.filter(({ steps }) => steps.every(({ call }) => calls.includes(call)));
}
