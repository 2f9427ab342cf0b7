// The known answers of the C self-test, as two headers.

import { cArray } from "../../io/writers/c-source.js";
import type { FolderFiles } from "../../io/writers/folder.js";
import type { Deployment } from "../deployment.js";
import { firmwareOf } from "../firmwares.js";
import { type Answers, channelWords, chosenWords, exportedAnswers, noiseWords } from "./answers.js";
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

export function arraysInC(prefix: string, arrays: Record<string, number[]>): string {
  return Object.entries(arrays)
    .filter(([, words]) => words.length > 0)
    .map(([name, words]) => cArray(`${prefix}_${name}`, Uint32Array.from(words)))
    .join("\n");
}

function answerArrays({ decided, chosen }: Answers): Record<string, number[]> {
  return {
    channels: chosen.subbands.flatMap(channelWords),
    noises: chosen.subbands.flatMap(noiseWords),
    decided: decided.flatMap(({ feedback, record }) => [...feedback, ...record]),
    chosen: chosenWords(chosen),
  };
}

function macrosInC(prefix: string, macros: Record<string, number>): string {
  return Object.entries(macros)
    .map(([name, value]) => `#define ${prefix.toUpperCase()}_${name} ${value}\n`)
    .join("");
}

function samplesHeader(deployment: Deployment): string {
  const samples = namedSamples(deployment).map(([name, sample]) => ({ name, ...codebookSample(deployment, sample) }));
  const mostWorkspace = Math.max(...samples.map((sample) => sample.deployment.workspaceBytes));
  const codebooks = samples.map(({ name, deployment: own, answers }) => {
    const macros = { ...firmwareOf(own.scheme).macros(own.scheme), WORKSPACE_BYTES: own.workspaceBytes };
    const arrays = { ...answerArrays(answers), codewords: [...own.codewords] };
    return macrosInC(`sample_${name}`, macros) + arraysInC(`sample_${name}`, arrays);
  });
  return [
    "/* Small problems for the self-test, with the bit-true model's answers. */",
    macrosInC("sample", { ...SAMPLE, ...sampleSizes(deployment), MOST_WORKSPACE_BYTES: mostWorkspace }),
    arraysInC("sample_quantize", quantizeSample()),
    arraysInC("sample", weightsSample()),
    arraysInC("sample_grid", gridSample()),
    arraysInC("sample_predictor", predictorSample(deployment)),
    ...codebooks,
  ].join("\n");
}

export function selfTestHeaders(deployment: Deployment): FolderFiles {
  const exported = arraysInC("qbc_codebook", answerArrays(exportedAnswers(deployment)));
  return {
    "qbc_codebook_vectors.h": `/* What the WebAssembly kernel decides with the exported codebook. */\n${exported}`,
    "qbc_samples.h": samplesHeader(deployment),
  };
}
