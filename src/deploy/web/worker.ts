// All of the page's computing, off its main thread.

import { messageOf } from "../../input-error.js";
import { BUILDS, loadKernel } from "../../mobile/kernel.js";
import { labelOf } from "./configuration.js";
import { checkBuild } from "./device-check.js";
import { liveLink } from "./live-link.js";
import { decodePageData, type FromWorker, type LinkSetting, type ToWorker } from "./protocol.js";

/** Of each frame's time, most is left idle, to spare a phone's battery. */
const WORK_MS = 150;
const REST_MS = 650;

const tell = (message: FromWorker): void => self.postMessage(message);
const tellFailure = (error: unknown): void => tell({ failure: messageOf(error) });

async function check(text: string): Promise<void> {
  const data = decodePageData(text);
  tell({ configuration: data.configuration });
  for (const build of BUILDS) tell({ result: await checkBuild(build, data) });
  tell({ timed: labelOf(data.configuration) });
}

let wanted: LinkSetting | null = null;

async function runLink(setting: LinkSetting, isPaused: boolean): Promise<void> {
  const rest = (milliseconds: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, milliseconds));
  // A slider sends many settings, and only the last is worth starting.
  await rest(30);
  if (wanted !== setting) return;
  const nextFrame = liveLink(await loadKernel(), setting);
  while (wanted === setting) {
    tell({ frame: nextFrame(WORK_MS) });
    if (isPaused) return;
    await rest(REST_MS);
  }
}

self.onmessage = ({ data }: MessageEvent<ToWorker>): void => {
  if ("check" in data) {
    check(data.check).catch(tellFailure);
    return;
  }
  wanted = data.link;
  if (wanted) runLink(wanted, data.isPaused).catch(tellFailure);
};
