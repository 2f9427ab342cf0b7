// The list of methods. A new one is a file beside this, and an entry here.

import { sumCapacity, tdmaRate } from "../../access-point/capacity.js";
import { ANTENNA } from "./antenna.js";
import { BD, BD_CSIT } from "./block-diagonalization.js";
import { CSIT, EIGEN, MET, MET_CSIT } from "./eigenmodes.js";
import type { MethodRules } from "./method.js";
import { MRC } from "./mrc.js";
import { MAX_SINR, QBC } from "./nearest.js";

const TABLE = {
  qbc: QBC,
  "max-sinr": MAX_SINR,
  mrc: MRC,
  antenna: ANTENNA,
  eigen: EIGEN,
  csit: CSIT,
  bd: BD,
  "bd-csit": BD_CSIT,
  met: MET,
  "met-csit": MET_CSIT,
  tdma: { downlink: { by: "formula", sumRate: tdmaRate } },
  capacity: { downlink: { by: "formula", sumRate: sumCapacity }, effort: 20 },
} satisfies Record<string, MethodRules>;

export type Method = keyof typeof TABLE;

export const METHODS = Object.keys(TABLE) as Method[];

export function rulesOf(method: Method): MethodRules {
  return TABLE[method];
}

export const hasFeedback = (method: Method): boolean => rulesOf(method).feedback !== undefined;
export const hasScheduler = (method: Method): boolean => rulesOf(method).downlink.by === "streams";
export const isKernelMethod = (method: Method): boolean => rulesOf(method).onKernel !== undefined;

export const KERNEL_METHODS = METHODS.filter(isKernelMethod);
