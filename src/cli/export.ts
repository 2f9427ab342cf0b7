import { type Command, Option } from "commander";
import { isStaged } from "../codebook/feedback.js";
import { deploy } from "../firmware/deployment.js";
import { EXPORT_FORMAT, exportManifest, exportWasm } from "../firmware/export.js";
import { exportC } from "../firmware/export-c.js";
import { manifestIn, writeFolder } from "../formats/folder.js";
import { InputError } from "../input-error.js";
import { defaultRx } from "../limits.js";
import { loadHarnessKernel } from "../mobile/kernel.js";
import type { Storage } from "../mobile/stored-codebook.js";
import { byteSize, textList } from "../report/text.js";
import {
  addCodebookOptions,
  DEFAULT_CODEBOOK,
  type InputOptions,
  noteDoubt,
  noteInputs,
  noteStorage,
  noteUnused,
  noteUnusedFileOptions,
  openCodebook,
  widthFor,
} from "./inputs.js";
import { addShapeOptions, forceOption, type JsonOption, jsonOption, storageOption } from "./options.js";
import { oneLine, print, saveFolder } from "./output.js";

interface Options extends InputOptions, JsonOption {
  out?: string;
  format: "c" | "wasm";
  storage?: Storage;
  boundsChecks: boolean;
  name?: string;
  force?: boolean;
}

/** A file that only an export of that format has. */
const MAIN_FILES = { c: /^\w+\.c$/, wasm: /^qbc\.wasm$/ };

async function run(named: string | undefined, options: Options): Promise<void> {
  const { format, boundsChecks } = options;
  const folder = named ?? options.out;
  if (folder === undefined || (named !== undefined && options.out !== undefined))
    throw new InputError("name one folder to write, as in qbc export firmware/qbc");
  if (format === "wasm" && !boundsChecks)
    throw new InputError("WebAssembly's bounds checks belong to its runtime; drop --no-bounds-checks, or export C");
  const earlier = Object.keys(manifestIn(folder, EXPORT_FORMAT)?.sha256 ?? {});
  const [other] =
    Object.entries(MAIN_FILES).find(
      ([kind, pattern]) => kind !== format && earlier.some((file) => pattern.test(file)),
    ) ?? [];
  if (other && !options.force)
    throw new InputError(
      `${folder} holds a --format ${other} export, which this would delete; choose another folder, or give --force`,
    );
  const codebook = await openCodebook(options.codebook ?? DEFAULT_CODEBOOK, options);
  const kernel = await loadHarnessKernel();
  const deployment = deploy(kernel, codebook, {
    rx: options.rx ?? defaultRx(codebook.tx),
    storage: options.storage,
    width: widthFor(codebook, options),
  });
  const files = format === "c" ? exportC(deployment, options) : exportWasm(deployment);
  const manifest = exportManifest(deployment);
  await saveFolder(folder, () => writeFolder(folder, manifest, files, options.force));
  noteUnusedFileOptions(options, undefined);
  noteStorage(codebook, options.storage);
  if (format !== "c") noteUnused(options, ["name"], "unless the format is c; drop it");
  if (deployment.rx >= codebook.tx) {
    const call = `${isStaged(codebook) ? "qbc_staged_decide" : "qbc_decide"}(..., ${format === "c" ? "QBC_RX, channel, noise_q23" : "rx, channels, noises"}, ...)`;
    noteDoubt(
      `plain QBC cannot choose with ${deployment.rx} rx x ${codebook.tx} tx, and returns error -5; give a noise above 0, as in ${call}`,
    );
  }
  noteInputs();

  const { rx, storage, codewords, tree, workspaceBytes } = deployment;
  print(options, { ...manifest, folder, files: Object.keys(files) }, () => [
    textList([
      [
        "wrote",
        `${folder}, as ${format === "c" ? `C99 with bounds checks ${boundsChecks ? "on" : "off"}` : "WebAssembly"}; start with its README.md`,
      ],
      ["shape", `${rx} rx x ${codebook.tx} tx`],
      ["codebook", `${oneLine(codebook.name)}, ${storage}, ${byteSize(codewords.byteLength + tree.byteLength)}`],
      ["workspace", byteSize(workspaceBytes)],
    ]),
  ]);
}

export function addExport(program: Command): void {
  const command = program
    .command("export")
    .description("write a folder for a firmware build: the kernel, a codebook and a self-test")
    .argument("[folder]", "where to write it")
    .option("--out <folder>", "the same")
    .addOption(new Option("--format <kind>", "C99 sources, or the modules").choices(["c", "wasm"]).default("c"))
    .option("--name <prefix>", "in C, replaces qbc in every name, so that two exports link into one firmware")
    .option("--no-bounds-checks", "in C, do not check each load and store");
  addCodebookOptions(addShapeOptions(command))
    .addOption(storageOption())
    .addOption(forceOption())
    .addOption(jsonOption())
    .action(run);
}
