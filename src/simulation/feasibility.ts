// Refuses, before any work, what cannot be simulated or would take too long.

import { SCHEDULERS } from "../access-point/scheduling.js";
import { MAX_TABLE_ENTRIES } from "../codebook/codebook.js";
import { checkChoice, checkInteger, checkNumber, InputError } from "../input-error.js";
import { checkSeed, checkShape, checkSnr, MAX_CODEWORDS } from "../limits.js";
import { pooledSeries } from "./channels/draw.js";
import { checkModel, MAX_SUBCARRIERS } from "./channels/models.js";
import { isKernelMethod, KERNEL_METHODS, METHODS, rulesOf } from "./methods/methods.js";
import {
  activeUsers,
  blockLength,
  codebookBits,
  codebookSize,
  codewordVectors,
  ENGINES,
  RECEIVERS,
  type Scenario,
  searchesCodebooks,
  subbandOf,
  subcarriersOf,
  timesOf,
} from "./scenario.js";

const MAX_USERS = 1000;
const MAX_DELAY = 1000;

/** Emulation costs the same at any size. At 2⁻⁶⁰ an error's root is still far above float64's rounding. */
const MAX_EMULATED_BITS = 60;

function checkSearch(scenario: Scenario): void {
  const { method, engine, tx, snrDb } = scenario;
  const entries = tx * codewordVectors(scenario);
  const most = Math.min(MAX_CODEWORDS, MAX_TABLE_ENTRIES / entries);
  if (codebookSize(scenario) <= most) return;
  const reason = engine === "wasm" ? "the kernel searches real codebooks" : `${method} needs real codebooks here`;
  const fix =
    engine === "wasm" && rulesOf(method).feedback?.canEmulate(scenario)
      ? "use fewer bits, --engine float,"
      : "use fewer bits,";
  const bits = Math.log2(codebookSize(scenario)).toFixed(1);
  throw new InputError(
    `${reason}, and ${bits} bits at ${snrDb} dB is past their limit of ${Math.floor(Math.log2(most))}; ${fix} or --codebook staged:B`,
  );
}

export function checkScenario(scenario: Scenario): void {
  const { method, engine, tx, rx, users, bits, codebook, pilots, channels } = scenario;
  checkShape(tx, rx);
  checkInteger("the number of users", users, 1, MAX_USERS);
  checkInteger("the number of trials", scenario.trials, 2, 2 ** 32);
  checkSeed(scenario.seed);
  checkSnr(scenario.snrDb);
  checkModel(channels ?? {}, tx);
  checkInteger("the delay in periods", scenario.delay ?? 0, 0, MAX_DELAY);
  checkInteger("the estimates in a subband", scenario.subband ?? 1, 1, MAX_SUBCARRIERS);
  checkChoice("method", method, METHODS);
  checkChoice("engine", engine, ENGINES);
  checkChoice("scheduler", scenario.scheduler, SCHEDULERS);
  checkChoice("receiver", scenario.receiver ?? "feedback", RECEIVERS);
  const mostBits = MAX_EMULATED_BITS * (bits / codebookBits(scenario) || 1);
  if (!codebook) checkNumber(`the number of bits at ${scenario.snrDb} dB`, bits, 0, mostBits);
  if (pilots !== undefined) checkNumber("the number of pilots", pilots, 1e-6, 1e12);
  rulesOf(method).checkShape?.(tx, rx);
  rulesOf(method).check?.(scenario);
  if (engine === "wasm" && !isKernelMethod(method)) {
    throw new InputError(`the kernel computes ${KERNEL_METHODS.join(" and ")}, not ${method}; use --engine float`);
  }
  const needed = 1 - Math.min(...timesOf(scenario));
  if (channels?.pool && needed > (channels.times ?? 1)) {
    const fix = channels.times ? "lower --delay or --history" : "name its axis of time t in --axes";
    throw new InputError(
      `this needs series of ${needed} estimates, and the file's have ${channels.times ?? 1}; ${fix}`,
    );
  }
  const pooled = pooledSeries(scenario);
  if (pooled < activeUsers(scenario)) {
    const isSeries = (channels?.times ?? 1) > 1;
    const fix = isSeries ? "lower --users, or cut a long series into several" : "lower --users";
    throw new InputError(
      `${activeUsers(scenario)} mobiles need as many ${isSeries ? "series" : "channels"} to draw from, not ${pooled}; ${fix}`,
    );
  }
  if (searchesCodebooks(scenario)) checkSearch(scenario);
}

/** Roughly how long one core needs, from nanoseconds per operation on a current server. */
export function estimatedSeconds(scenario: Scenario): number {
  const { method, engine, scheduler, tx, rx, codebook, trials } = scenario;
  let perMobile = 1500 * rx + 60 * tx * rx * rx + 20 * tx * tx * (scheduler === "none" ? 1 : tx);
  perMobile *= rulesOf(method).effort ?? 1;
  if (scenario.receiver === "mmse") perMobile *= 2;
  const model = scenario.channels?.channelModel ?? "rayleigh";
  if (model !== "rayleigh")
    perMobile += 100 * tx * rx + (model.startsWith("cdl") ? 1e5 * tx : 3000 * tx * rx) / subcarriersOf(scenario);
  const times = timesOf(scenario).length;
  if (times > 1)
    perMobile += times * tx * rx * (300 + (model === "rayleigh" ? 0 : 500 + 1e4 / subcarriersOf(scenario))) + 3000 * rx;
  if (codebook) {
    perMobile += codebook.nanoseconds[rx - 1][engine] / (subbandOf(scenario) * codebook.subbands);
  } else if (searchesCodebooks(scenario)) {
    const [search, drawing] = engine === "wasm" ? [0.15, 25] : [1.5, 120];
    const vectors = codewordVectors(scenario);
    const drawn = drawing / (blockLength(scenario) * subcarriersOf(scenario));
    perMobile += codebookSize(scenario) * tx * vectors * ((search * rx * vectors) / subbandOf(scenario) + drawn);
  }
  return (perMobile * activeUsers(scenario) * subcarriersOf(scenario) * trials) / 1e9;
}

export function checkAffordable(scenarios: Scenario[], maxHours: number): void {
  const hours = scenarios.reduce((sum, scenario) => sum + estimatedSeconds(scenario), 0) / 3600;
  if (hours > maxHours) {
    throw new InputError(
      `this would take roughly ${Number(hours.toPrecision(2))} core-hours; use fewer trials, users or bits, or raise --max-hours from ${maxHours}`,
    );
  }
}
