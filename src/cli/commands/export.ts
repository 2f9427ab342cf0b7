import { join } from "node:path";
import { type Command, Option } from "commander";
import { type Deployment, deploy } from "../../deploy/deployment.js";
import {
  checkExportFolder,
  EXPORT_KINDS,
  type ExportKind,
  exportManifest,
  exportWasm,
  usersOwnFiles,
} from "../../deploy/export.js";
import { exportC } from "../../deploy/export-c.js";
import { firmwareOf } from "../../deploy/firmwares.js";
import { InputError } from "../../input-error.js";
import { writeFile } from "../../io/files.js";
import { writeFolder } from "../../io/writers/folder.js";
import { defaultRx } from "../../limits.js";
import { type HarnessKernel, loadHarnessKernel } from "../../mobile/kernel.js";
import type { Storage } from "../../schemes/scheme.js";
import { commandLine } from "../command-line.js";
import { deploymentOptions, type InputOptions, openScheme } from "../inputs.js";
import { noteInputs, noteStorage, noteUnused, noteUnusedFileOptions, noteWarning } from "../notes.js";
import { addCodebookOptions, addShapeOptions, DEFAULT_CODEBOOK, forceOption, storageOption } from "../options.js";
import { holdingInterrupts, oneLine, print, saveFolder, withProgress } from "../output.js";
import { byteSize, textList } from "../views/text.js";

interface Options extends InputOptions {
  out?: string;
  format: ExportKind;
  storage?: Storage;
  boundsChecks: boolean;
  name?: string;
  minimal?: boolean;
  predict?: boolean;
  force?: boolean;
}

const DEFAULT_PAGE = "qbc.html";

async function openDeployment(kernel: HarnessKernel, options: Options): Promise<Deployment> {
  const { codebook, options: searchOptions } = await openScheme(options.codebook ?? DEFAULT_CODEBOOK, options);
  noteUnusedFileOptions(options, undefined);
  if (options.format !== "c") noteUnused(options, ["name"], "unless the format is c; drop it");
  if (options.format !== "wasm") noteUnused(options, ["minimal"], "unless the format is wasm; drop it");
  if (!options.minimal) noteUnused(options, ["predict"], "without --minimal: every whole export has the predictor");
  const setting = { rx: options.rx ?? defaultRx(codebook.tx), storage: options.storage, ...searchOptions };
  const deployment = await withProgress("building the tree", (onProgress) =>
    deploy(kernel, codebook, { ...setting, onProgress }),
  );
  noteStorage(options, deployment.storage);
  return deployment;
}

/** A name that ends in .html is the page's. Any other is a folder for a static host, with the page as its index. */
async function writePage(place: string, options: Options): Promise<void> {
  const { checkPage, exportWeb } = await import("../../deploy/web/export-web.js");
  const isFile = /\.html?$/i.test(place);
  const path = isFile ? place : join(place, "index.html");
  if (isFile) checkPage(path, [options.codebook], options.force);
  else checkExportFolder(place, "web", options.force);
  const kernel = await loadHarnessKernel();
  const deployment = await openDeployment(kernel, options);
  noteInputs();
  const page = await withProgress("modelling the page's vectors", (onProgress) =>
    exportWeb(kernel, deployment, onProgress),
  );
  const manifest = exportManifest(deployment);
  if (isFile) await holdingInterrupts(() => writeFile(path, [page]));
  else await saveFolder(place, () => writeFolder(place, manifest, { "index.html": page }, options.force));
  print(options, { ...manifest, page: path }, () => [
    `wrote ${path}, ${byteSize(Buffer.byteLength(page))}; open it in a browser, on any device`,
  ]);
}

/** The two commands have opposite defaults, so each says what the other build costs. */
function describeBoundsChecks({ scheme, rx }: Deployment, options: Options): string {
  const shape = deploymentOptions(scheme, rx, options);
  const profile = commandLine("qbc profile --target cortex-m4", { ...shape, boundsChecks: options.boundsChecks });
  const other = options.boundsChecks
    ? "Bounds checks are on. On a Cortex-M4 a decision takes about 3 times the cycles that it does with --no-bounds-checks, the build that qbc profile measures by default."
    : "Bounds checks are off. With them, a decision on a Cortex-M4 would take about 3 times the cycles.";
  return `${other}\nTo measure this build:\n${profile}`;
}

async function run(named: string | undefined, options: Options): Promise<void> {
  const { format, boundsChecks } = options;
  const folder = named ?? options.out ?? (format === "web" ? DEFAULT_PAGE : undefined);
  if (folder === undefined || (named !== undefined && options.out !== undefined))
    throw new InputError("name one folder to write, as in qbc export firmware/qbc");
  if (format !== "c" && !boundsChecks)
    throw new InputError("WebAssembly's bounds checks belong to its runtime; drop --no-bounds-checks, or export C");
  if (format === "web") return writePage(folder, options);
  checkExportFolder(folder, format, options.force);
  const deployment = await openDeployment(await loadHarnessKernel(), options);
  const { codebook, rx, storage, codewords, tree, workspaceBytes } = deployment;
  const files = format === "c" ? exportC(deployment, options) : exportWasm(deployment, options);
  for (const name of options.force ? [] : usersOwnFiles(folder, files)) {
    noteWarning(`${join(folder, name)} is your own, and is kept; give --force for the export's`);
    delete files[name];
  }
  const manifest = exportManifest(deployment);
  await saveFolder(folder, () => writeFolder(folder, manifest, files, options.force));
  if (rx >= codebook.tx) {
    const call = `${firmwareOf(deployment.scheme).calls.find((name) => name.endsWith("decide")) ?? "qbc_subband_add"}(..., ${format === "c" ? "QBC_RX, channel, noise_q23" : "rx, channels, noises"}, ...)`;
    noteWarning(
      `plain QBC cannot choose with ${rx} rx x ${codebook.tx} tx, and returns error -5; give a noise above 0, as in ${call}`,
    );
  }
  noteInputs();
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
    ...(format === "c" ? [describeBoundsChecks(deployment, options)] : []),
  ]);
}

export function addExport(program: Command): void {
  const command = program
    .command("export")
    .description("write a folder for a firmware build: the kernel, a codebook and a self-test")
    .argument("[folder]", `where to write it; for web also a name that ends in .html (default: ${DEFAULT_PAGE})`)
    .option("--out <folder>", "the same")
    .addOption(
      new Option("--format <kind>", "C99 sources, the modules, or a page that tests a device")
        .choices(EXPORT_KINDS)
        .default("c"),
    )
    .option("--name <prefix>", "in C, replaces qbc in every name, so that two exports link into one firmware")
    .option("--minimal", "in WebAssembly, keep only the calls that this codebook needs")
    .option("--predict", "with --minimal, keep the predictor too")
    .option("--no-bounds-checks", "in C, do not check each load and store");
  addCodebookOptions(addShapeOptions(command)).addOption(storageOption()).addOption(forceOption()).action(run);
}
