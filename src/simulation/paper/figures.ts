// Runs the figures' scenarios, each once, and sorts the points into charts and the paper's table.

import { type Chart, type Curve, UNKNOWN } from "../../math/curves.js";
import type { Estimate } from "../../math/statistics.js";
import { estimatedSeconds } from "../feasibility.js";
import { isKernelMethod, type Method } from "../methods/methods.js";
import { type Point, type RunOptions, simulate } from "../runner.js";
import { type Scenario, withStagedCodebooks } from "../scenario.js";
import { type Claim, claimsOf, type KernelAgreement, kernelAgreement } from "./claims.js";
import { FIGURE_PLANS, type FigureName, type FigurePlan, loneMobile, lookOf, type Setting } from "./figure-plans.js";

export interface Effort {
  seed: number;
  quick: boolean;
}

export interface CombinerRow {
  technique: string;
  gainLaw: string;
  gain: Estimate;
  errorLaw: string;
  errorByLaw: number;
  error: Estimate;
}

export interface Figures {
  charts: Record<FigureName, Chart>;
  combiners: CombinerRow[];
  claims: Claim[];
  kernel: KernelAgreement;
  complete: boolean;
}

export const TABLE_SETTING = "M = 4, N = 2, B = 10";

/** The paper's table, with each error law's exponent at `TABLE_SETTING`. */
const TABLE: [technique: string, method: Method, rx: number, gainLaw: string, errorLaw: string, exponent: number][] = [
  ["Single antenna", "qbc", 1, "χ², 2M degrees: mean 4", "2^(−B/(M−1))", 10 / 3],
  ["Antenna selection", "antenna", 2, "χ², 2M degrees: mean 4", "2^(−(B+log₂N)/(M−1))", 11 / 3],
  ["MRC", "mrc", 2, "≈ max eigenvalue", "2^(−B/(M−1))", 10 / 3],
  ["Max eigenvector", "eigen", 2, "max eigenvalue", "2^(−B/(M−1))", 10 / 3],
  ["QBC", "qbc", 2, "χ², 2(M−N+1) degrees: mean 3", "2^(−B/(M−N))", 10 / 2],
];

const LEAST_TRIALS = 64;

/** As many trials as are worth having, or as the point's share of the time allows. */
function scenarioOf(setting: Setting, engine: Scenario["engine"], { seed, quick }: Effort): Scenario {
  const scale = quick ? 1 : 8;
  // Selection among many mobiles leaves little spread.
  const scenario = { ...setting, engine, seed, trials: Math.round((scale * 16000) / Math.max(4, setting.users)) };
  while (scenario.trials >= 2 * LEAST_TRIALS && estimatedSeconds(scenario) > scale * 0.4) scenario.trials >>= 1;
  return scenario;
}

const isOnKernel = ({ method }: Setting): boolean => isKernelMethod(method);

function kernelScenario(setting: Setting, effort: Effort): Scenario | undefined {
  if (!isOnKernel(setting)) return undefined;
  const scenario = scenarioOf(setting, "wasm", effort);
  const affordable = estimatedSeconds(scenario) <= (effort.quick ? 1 : 8);
  return affordable && scenario.trials >= 4 * LEAST_TRIALS ? scenario : undefined;
}

/** Where the kernel cannot afford to search every codeword. */
function stagedScenario(setting: Setting, effort: Effort): Scenario | undefined {
  if (!isOnKernel(setting) || kernelScenario(setting, effort)) return undefined;
  return scenarioOf(withStagedCodebooks(setting), "wasm", effort);
}

type Lookup = (scenario: Scenario | undefined) => Point | undefined;

function bitsTable({ xs, curves, bitsShown }: FigurePlan, effort: Effort): Chart["table"] {
  const textAt = (setting: Setting): string =>
    [setting, stagedScenario(setting, effort)].flatMap((each) => each?.bits.toFixed(0) ?? []).join("/");
  const rows = Object.entries(bitsShown ?? {}).map(([curve, name]) => ({
    name,
    cells: xs.map((x) => ({ x, text: textAt(curves[curve](x)) })),
  }));
  return bitsShown && { heading: "Bits by the scaling law / of the staged codebook", rows };
}

function chartOf(plan: FigurePlan, effort: Effort, lookUp: Lookup): Chart {
  const { title, subtitle, xTitle, yTitle, logX, xs, xOf, formulas = {}, read } = plan;
  const simulated = (
    style: Curve["style"],
    scenarioFor: (setting: Setting, effort: Effort) => Scenario | undefined,
  ): Curve[] =>
    Object.entries(plan.curves).map(([name, at]) => ({
      name,
      style,
      look: lookOf(at(xs[0])),
      onKernel: plan.onKernel && isOnKernel(at(xs[0])),
      points: xs.flatMap((x) => {
        const point = lookUp(scenarioFor(at(x), effort));
        const estimate = point && (read ? read(point) : point.sumRate);
        return estimate ? [{ x: xOf?.(at(x)) ?? x, ...estimate }] : [];
      }),
    }));
  const all: Curve[] = [
    ...simulated("estimate", (setting) =>
      scenarioOf(setting, plan.onKernel && isOnKernel(setting) ? "wasm" : "float", effort),
    ),
    ...(plan.onKernel ? [] : simulated("kernel", kernelScenario)),
    ...(plan.scalesBits ? simulated("staged", stagedScenario) : []),
    ...Object.entries(formulas).map(
      ([name, at]): Curve => ({ name, style: "formula", points: xs.map((x) => ({ x, mean: at(x), stdError: 0 })) }),
    ),
  ];
  return {
    title,
    subtitle,
    xTitle,
    yTitle,
    logX,
    table: bitsTable(plan, effort),
    curves: all.filter(({ points }) => points.length > 0),
  };
}

function assemble(effort: Effort, lookUp: Lookup): Pick<Figures, "charts" | "combiners"> {
  const charts = Object.entries<FigurePlan>(FIGURE_PLANS).map(([name, plan]) => [name, chartOf(plan, effort, lookUp)]);
  const combiners = TABLE.map(([technique, method, rx, gainLaw, errorLaw, exponent]) => {
    const point = lookUp(scenarioOf(loneMobile(method, rx, 10), "float", effort));
    return {
      technique,
      gainLaw,
      gain: point?.gain ?? UNKNOWN,
      errorLaw,
      errorByLaw: 2 ** -exponent,
      error: point?.error ?? UNKNOWN,
    };
  });
  return { charts: Object.fromEntries(charts), combiners };
}

export async function computeFigures(effort: Effort, options: RunOptions): Promise<Figures> {
  const keyOf = (scenario?: Scenario): string => JSON.stringify(Object.entries(scenario ?? {}).sort());
  // A first pass, with no points, collects what the second will ask for.
  const wanted = new Map<string, Scenario>();
  assemble(effort, (scenario) => {
    if (scenario) wanted.set(keyOf(scenario), scenario);
    return undefined;
  });
  const points = await simulate([...wanted.values()], options);
  const found = new Map([...wanted.keys()].map((key, i) => [key, points[i]]));
  const { charts, combiners } = assemble(effort, (scenario) => found.get(keyOf(scenario)));
  return {
    charts,
    combiners,
    claims: claimsOf(charts),
    kernel: kernelAgreement(Object.values(charts)),
    complete: !points.includes(undefined),
  };
}
