// What a user should hear about a simulation that will run: the options that it ignores or changes.

import { idleWarnings } from "../options/option.js";
import { restoreCodebook } from "../schemes/schemes.js";
import { type Simulation, simulationOptions } from "./options.js";
import type { Series, SimulationRequest } from "./request.js";
import { subcarriersOf } from "./scenario.js";

function simulationOf(request: SimulationRequest, series: Series[]): Simulation {
  const scenarios = series.flatMap((each) => each.scenarios);
  // Past a list's size, scaled bits give each mobile a codebook that the request does not name.
  const unnamed = scenarios.flatMap(({ codebook }) => (codebook?.reseeded ? [restoreCodebook(codebook.saved)] : []));
  return {
    scenarios,
    scheduler: request.scheduler,
    hasScaledBits: series.some(({ bits }) => bits === "scaled"),
    hasGivenChannels: request.channels !== undefined,
    hasChannelFile: request.channels !== undefined,
    hasCodebookFile: false,
    codebooks: [...[request.codebook ?? []].flat(), ...unnamed.slice(0, 1)],
    channelModel: request.channelModel,
    isWideband: subcarriersOf(scenarios[0]) > 1,
    moves: scenarios.some(({ channels }) => channels?.speed),
  };
}

/** `spell` writes an option's name as the user does. */
export function warningsOf(
  request: SimulationRequest,
  series: Series[],
  isGiven: (name: string) => boolean,
  spell: (name: string) => string,
): string[] {
  const rounded = series.flatMap(({ bits, scenarios: [first] }) => {
    if (bits === "scaled" || Math.abs(bits - first.bits) < 0.005) return [];
    return `a real codebook has a whole number of codewords, so ${spell("bits")} ${bits} runs as ${first.bits.toFixed(2)}; give whole bits`;
  });
  return [...idleWarnings(simulationOptions(), isGiven, simulationOf(request, series), spell), ...rounded];
}
