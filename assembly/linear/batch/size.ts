// How much memory a batch needs.

import { workspaceAround } from "../../schemes/listed/decide";
import { loadScratchBytes } from "./load";
import { recordsEnd } from "./record";
import { weightsScratchBytes } from "./weights";

/** Every build asks for the vector steps' scratch, so that one size serves them all. */
export function batchBytes(tx: i32, rx: i32, count: i32): i32 {
  const vectorBytes = max(loadScratchBytes(tx, rx), weightsScratchBytes(tx, rx));
  return recordsEnd(tx, rx, count) + max(workspaceAround(tx, rx, 0), vectorBytes);
}
