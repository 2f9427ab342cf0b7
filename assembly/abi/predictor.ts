// The calls for a prediction: begin, add each subcarrier's history, fit once, and then predict each subcarrier.

import { applyScratchBytes, predictSubcarrier } from "../channel/predictor/apply";
import { fitPredictor, fitScratchBytes } from "../channel/predictor/fit";
import { addSubcarrier, gatherScratchBytes } from "../channel/predictor/gather";
import { estimateAt, estimateBytes, MAX_EXPONENT } from "../channel/predictor/history";
import {
  beginPredictor,
  MAX_AHEAD,
  MAX_ORDER,
  MAX_SUBCARRIERS,
  MAX_TIMES,
  NOT_FITTED,
  Predictor,
  predictorBytes,
} from "../channel/predictor/record";
import { BAD_ADDRESS, BAD_SEQUENCE, BAD_SIZE, inMemory, isBeside, MAX_RX, MAX_TX, OK, within } from "./arguments";

export function qbc_predictor_bytes(times: i32, order: i32): i32 {
  return within(times, 1, MAX_TIMES) && within(order, 1, MAX_ORDER) ? predictorBytes(times, order) : BAD_SIZE;
}

export function qbc_predictor_workspace_bytes(entries: i32, times: i32, order: i32): i32 {
  if (!within(entries, 1, MAX_TX * MAX_RX) || qbc_predictor_bytes(times, order) < 0) return BAD_SIZE;
  return max(max(gatherScratchBytes(times), fitScratchBytes(times, order)), applyScratchBytes(entries, order));
}

export function qbc_predictor_begin(predictor: Predictor, entries: i32, times: i32, order: i32, coherent: i32): i32 {
  if (qbc_predictor_workspace_bytes(entries, times, order) < 0) return BAD_SIZE;
  if (!inMemory(changetype<usize>(predictor), 1, predictorBytes(times, order))) return BAD_ADDRESS;
  beginPredictor(predictor, entries, times, order, coherent !== 0);
  return OK;
}

function workspaceBytesOf(predictor: Predictor): i32 {
  return qbc_predictor_workspace_bytes(predictor.entries, predictor.times, predictor.order);
}

/** Whether a predictor lies there, clear of the workspace, and is fitted or not as the call needs. */
function checkPredictor(predictor: Predictor, workspace: usize, isFitted: bool): i32 {
  const address = changetype<usize>(predictor);
  if (!inMemory(address, 1, <u32>offsetof<Predictor>())) return BAD_ADDRESS;
  const bytes = workspaceBytesOf(predictor);
  if (bytes < 0 || !inMemory(workspace, 1, bytes)) return BAD_ADDRESS;
  if (!isBeside(workspace, bytes, address, 1, predictorBytes(predictor.times, predictor.order))) return BAD_ADDRESS;
  const isSound =
    predictor.count <= MAX_SUBCARRIERS &&
    within(predictor.last, 0, predictor.times - 1) &&
    within(predictor.tapCount, NOT_FITTED, min(predictor.order, predictor.last));
  if (!isSound) return BAD_ADDRESS;
  return (predictor.tapCount !== NOT_FITTED) === isFitted ? OK : BAD_SEQUENCE;
}

/** Whether `count` runs of so many estimates lie clear of the predictor and of its workspace. */
function holdsEstimates(predictor: Predictor, workspace: usize, estimates: usize, count: u32, times: i32): bool {
  const each = times * estimateBytes(predictor.entries);
  return (
    isBeside(workspace, workspaceBytesOf(predictor), estimates, count, each) &&
    isBeside(changetype<usize>(predictor), predictorBytes(predictor.times, predictor.order), estimates, count, each)
  );
}

function checkHistories(predictor: Predictor, histories: usize, count: u32, workspace: usize, isFitted: bool): i32 {
  const problem = checkPredictor(predictor, workspace, isFitted);
  if (problem !== OK) return problem;
  if (!holdsEstimates(predictor, workspace, histories, count, predictor.times)) return BAD_ADDRESS;
  for (let i: u32 = 0; i !== count * predictor.times; i++) {
    if (!within(estimateAt(histories, predictor.entries, i).exponent, -MAX_EXPONENT, MAX_EXPONENT)) return BAD_SIZE;
  }
  return OK;
}

export function qbc_predictor_add(predictor: Predictor, histories: usize, count: u32, workspace: usize): i32 {
  const problem = checkHistories(predictor, histories, count, workspace, false);
  if (problem !== OK) return problem;
  if (count > MAX_SUBCARRIERS - predictor.count) return BAD_SIZE;
  const pitch = predictor.times * estimateBytes(predictor.entries);
  for (; count !== 0; count--, histories += pitch) addSubcarrier(predictor, histories, workspace);
  return OK;
}

export function qbc_predictor_fit(predictor: Predictor, ahead: i32, workspace: usize): i32 {
  const problem = checkPredictor(predictor, workspace, false);
  if (problem !== OK) return problem;
  if (!within(ahead, 1, MAX_AHEAD)) return BAD_SIZE;
  fitPredictor(predictor, ahead, workspace);
  return predictor.tapCount;
}

export function qbc_predict(
  predictor: Predictor,
  histories: usize,
  count: u32,
  predictions: usize,
  workspace: usize,
): i32 {
  const problem = checkHistories(predictor, histories, count, workspace, true);
  if (problem !== OK) return problem;
  const pitch = predictor.times * estimateBytes(predictor.entries);
  const isApart = isBeside(histories, count * pitch, predictions, count, estimateBytes(predictor.entries));
  if (!isApart || !holdsEstimates(predictor, workspace, predictions, count, 1)) return BAD_ADDRESS;
  for (let i: u32 = 0; i !== count; i++, histories += pitch)
    predictSubcarrier(predictor, histories, estimateAt(predictions, predictor.entries, i), workspace);
  return OK;
}
