// The page's main thread. It only draws; the worker computes.

import { fromDecibels, toDecibels } from "../../math/special.js";
import { total } from "../../math/statistics.js";
import { defaultRank, mostStagedBits } from "../../schemes/staged/codebook.js";
import { type Configuration, labelOf } from "./configuration.js";
import type { BuildResult, Frame, FromWorker, LinkSetting, ToWorker } from "./protocol.js";

const BUILD_NAMES = { simd: "SIMD build", scalar: "WebAssembly 1.0 build" };
const METHOD_NAMES = { qbc: "QBC", "max-sinr": "Maximum SINR" };
/** The slider's positions. */
const BITS = [2, 4, 6, 8, 10, 12, 16, 20, 24, 28, 32, 36, 40];
/** A constellation shows this much either side of 0. The outer symbols lie at 0.95. */
const REACH = 1.6;

const byId = <Element extends HTMLElement>(id: string): Element => document.getElementById(id) as Element;
const control = (id: string): HTMLInputElement => byId(id);

function element(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function setVerdict(state: "pass" | "fail", text: string): void {
  Object.assign(byId("verdict"), { className: state, textContent: text });
}

function definitions(rows: (string | number | undefined)[][]): HTMLElement {
  return element(
    "dl",
    ...rows.flatMap(([name, text]) => (text ? [element("dt", `${name}`), element("dd", `${text}`)] : [])),
  );
}

function describeGroups(checks: BuildResult["checks"]): HTMLElement {
  const rows = checks.map(({ port, cases, failedCases }) => [port, `${cases - failedCases} of ${cases}`]);
  return element("details", element("summary", `The ${checks.length} groups of vectors`), definitions(rows));
}

function describeBuild({
  build,
  supported,
  pass,
  checks,
  nsPerDecision,
  nsPerInstant,
  failure,
}: BuildResult): HTMLElement {
  const cases = total(checks.map((check) => check.cases));
  const failed = total(checks.map((check) => check.failedCases));
  const faulty = checks.find(({ firstDifference }) => firstDifference);
  const first = faulty?.firstDifference;
  const rows = [
    ["Vectors", supported ? `${cases - failed} of ${cases} pass` : "not run: this browser has no WebAssembly SIMD"],
    [
      "First fault",
      first &&
        `${faulty.port}: case ${first.case} (${first.caseName}), stage ${first.stage ?? "unknown"}, ${first.message}`,
    ],
    ["Failure", failure],
    ["One decision", nsPerDecision && `${Number((nsPerDecision / 1000).toPrecision(3))} µs`],
    ["Combining", nsPerInstant && `${Number((1000 / nsPerInstant).toPrecision(3))} million samples a second`],
  ];
  const groups = checks.length > 0 ? [describeGroups(checks)] : [];
  return Object.assign(element("article", element("h3", BUILD_NAMES[build]), definitions(rows), ...groups), {
    className: supported && !pass ? "fail" : "",
  });
}

function finishCheck(builds: BuildResult[], timed: string, configuration?: Configuration): void {
  const pass = builds.every((build) => build.pass || !build.supported);
  setVerdict(
    pass ? "pass" : "fail",
    pass
      ? "PASS: every bit of these vectors is right on this device, with this export's codebook too"
      : "FAIL: do not trust the module on this device",
  );
  byId("timed").textContent = "The times are for this export, on one thread.";
  const json = JSON.stringify(
    {
      formatVersion: 1,
      version: document.documentElement.dataset.version,
      pass,
      userAgent: navigator.userAgent,
      timed,
      configuration,
      builds,
    },
    null,
    2,
  );
  byId("json").textContent = json;
  byId<HTMLAnchorElement>("save").href = URL.createObjectURL(new Blob([json], { type: "application/json" }));
  byId("offer").hidden = false;
}

function constellation(mobile: Frame["mobiles"][number], k: number): HTMLElement {
  const canvas = Object.assign(document.createElement("canvas"), {
    width: 300,
    height: 300,
    role: "img",
    ariaLabel: `What mobile ${k} receives`,
  });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  const pixel = (value: number): number => (canvas.width / 2) * (1 + value / REACH);
  context.fillStyle = "#dddddd";
  // The lines between the decisions of 16-QAM.
  for (const edge of [-2, 0, 2].map((level) => pixel(level / Math.sqrt(10)))) {
    context.fillRect(edge - 1, 0, 2, canvas.height);
    context.fillRect(0, edge - 1, canvas.width, 2);
  }
  context.fillStyle = getComputedStyle(byId("rates")).getPropertyValue("--method");
  for (let i = 0; mobile && i < mobile.points.length; i += 2)
    context.fillRect(pixel(mobile.points[i]) - 2, pixel(-mobile.points[i + 1]) - 2, 4, 4);
  return element(
    "figure",
    canvas,
    element("figcaption", `Mobile ${k}: ${mobile ? `${toDecibels(mobile.sinr).toFixed(1)} dB` : "not served"}`),
  );
}

function drawFrame({ setting, codebook, draws, rates, mobiles }: Frame): void {
  byId("rates").dataset.method = setting.method;
  byId("method-name").textContent = METHOD_NAMES[setting.method];
  // A mobile has 1/M of the power, and on average a gain of at most M·N.
  const fullBar = setting.tx * Math.log2(1 + setting.rx * fromDecibels(setting.snrDb));
  byId("scale").textContent = `A full bar is ${fullBar.toFixed(1)}: all of the gain, and no interference.`;
  for (const [i, rate] of rates.entries()) {
    byId(`bar${i}`).style.width = `${100 * Math.min(1, rate / fullBar)}%`;
    byId(`rate${i}`).textContent = rate.toFixed(1);
  }
  byId("draws").textContent =
    `The mean over ${draws.toLocaleString("en-US")} draws of the channels, with the codebook ${codebook}.`;
  byId("mobiles").replaceChildren(...mobiles.map(constellation));
}

function select(id: string, value: number): void {
  const list = byId<HTMLSelectElement>(id);
  if (![...list.options].some((option) => option.value === `${value}`)) {
    list.add(
      new Option(`${value}`),
      [...list.options].find((option) => Number(option.value) > value),
    );
  }
  list.value = `${value}`;
}

/** Starts the controls from the export's shape, and from the position that is nearest to its bits for one subband. */
function showConfiguration(configuration: Configuration): void {
  const { tx, rx, bits, subbands } = configuration;
  byId("configuration").textContent = `This export: ${labelOf(configuration)}.`;
  select("tx", tx);
  select("rx", rx);
  const distances = BITS.map((each) => Math.abs(each - bits / subbands));
  control("bits").max = `${BITS.length - 1}`;
  control("bits").value = `${distances.indexOf(Math.min(...distances))}`;
}

/** Reads the controls, after keeping N below M, as plain QBC needs, and the bits within a codebook's. */
function readSetting(configuration?: Configuration): LinkSetting {
  const tx = Number(control("tx").value);
  for (const option of byId<HTMLSelectElement>("rx").options) option.disabled = Number(option.value) >= tx;
  control("rx").value = `${Math.min(Number(control("rx").value), tx - 1)}`;
  // With few antennas, a staged codebook cannot have as many bits as the slider offers.
  const most = mostStagedBits(tx, defaultRank(tx, Number(control("rx").value)));
  control("bits").max = `${BITS.findLastIndex((bits) => bits <= most)}`;
  const bits = BITS[Number(control("bits").value)];
  const snrDb = Number(control("snr").value);
  byId("bits-shown").textContent = `${bits} bits`;
  byId("snr-shown").textContent = `${snrDb} dB`;
  control("bits").ariaValueText = `${bits} bits`;
  const method = control("method").value as LinkSetting["method"];
  const search = { width: configuration?.width ?? undefined, precision: configuration?.precision };
  return { tx, rx: Number(control("rx").value), bits, snrDb, method, search };
}

function start(): void {
  const worker = new Worker(URL.createObjectURL(new Blob([byId("worker").textContent], { type: "text/javascript" })));
  const ask = (message: ToWorker): void => worker.postMessage(message);
  const builds: BuildResult[] = [];
  let isChecked = false;
  let configuration: Configuration | undefined;
  let shown = "";
  const update = (): void => {
    const setting = readSetting(configuration);
    // The downlink waits for the check, whose timing it would disturb.
    if (!isChecked) return;
    // Even while it is paused, what it shows must belong to the controls.
    const isPaused = control("pause").checked || document.hidden;
    ask({ link: isPaused && JSON.stringify(setting) === shown ? null : setting, isPaused });
  };

  worker.onerror = ({ message }) => setVerdict("fail", `FAIL: the page could not run: ${message}`);
  worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
    if ("configuration" in data) {
      configuration = data.configuration;
      showConfiguration(configuration);
      update();
    }
    if ("frame" in data) {
      drawFrame(data.frame);
      shown = JSON.stringify(data.frame.setting);
    }
    if ("failure" in data) setVerdict("fail", `FAIL: ${data.failure}`);
    if ("result" in data) {
      builds.push(data.result);
      byId("builds").append(describeBuild(data.result));
    }
    if ("timed" in data) {
      finishCheck(builds, data.timed, configuration);
      isChecked = true;
      update();
    }
  };
  byId("controls").addEventListener("input", update);
  document.addEventListener("visibilitychange", update);
  update();
  ask({ check: byId("data").textContent });
}

try {
  start();
} catch (error) {
  setVerdict("fail", `FAIL: the page could not start: ${error}`);
}
