import { chromium } from "playwright-core";
import { onPath } from "./system.js";

/** Without the background traffic that Chromium starts by itself. */
export function launchChromium() {
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ];
  return chromium.launch({ executablePath: onPath("chromium"), args });
}
