#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { packageFacts } from "../build-products.js";
import { InputError } from "../input-error.js";
import { causeOf } from "../io/files.js";
import { addChannels } from "./commands/channels.js";
import { addCodebook } from "./commands/codebook.js";
import { addCombine } from "./commands/combine.js";
import { addConform } from "./commands/conform.js";
import { addDemo } from "./commands/demo.js";
import { addExport } from "./commands/export.js";
import { addFigures } from "./commands/figures.js";
import { addInspect } from "./commands/inspect.js";
import { addPlan } from "./commands/plan.js";
import { addPredict } from "./commands/predict.js";
import { addProfile } from "./commands/profile.js";
import { addSimulate } from "./commands/simulate.js";
import { addVectors } from "./commands/vectors.js";
import { addWordLength } from "./commands/wordlength.js";
import { rememberTyped, watchRepeats } from "./options.js";
import { EXIT, note } from "./output.js";

const { description, version } = packageFacts();

const program = new Command("qbc")
  .description(description)
  .version(version)
  .hook("preAction", (_, command) => rememberTyped(command))
  .exitOverride()
  .configureOutput({ outputError: (text) => note(text.replace(/^error/, "qbc")) });
const COMMANDS = [
  addDemo,
  addChannels,
  addInspect,
  addCombine,
  addPredict,
  addConform,
  addSimulate,
  addPlan,
  addFigures,
];
for (const add of [...COMMANDS, addCodebook, addVectors, addWordLength, addProfile, addExport]) add(program);
for (const command of program.commands.flatMap((each) => (each.commands.length > 0 ? each.commands : each)))
  command.option("--json", "print one JSON document");
watchRepeats(program);

process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may stop early.
  if (error.code === "EPIPE") process.exit();
  note(`qbc: standard output: ${causeOf(error)}`);
  process.exit(EXIT.badInput);
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT.badInput;
  } else if (error instanceof InputError) {
    note(`qbc: ${error.message}`);
    process.exitCode = EXIT.badInput;
  } else {
    console.error(error);
    process.exitCode = EXIT.internalError;
  }
}
