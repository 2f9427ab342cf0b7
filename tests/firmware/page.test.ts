import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";
import loadWabt from "wabt";
import { kernelBytes } from "../../src/mobile/kernel.js";
import { KINDS } from "../../src/verify/vectors/kinds/kinds.js";
import { launchChromium } from "../support/browser.js";
import { expectRefusal, lacks, onPath, qbc, qbcJson, SLOW, scratch } from "../support/system.js";
import { fileOf } from "../unit/io/sample.js";

test("a page of the user's own is not replaced", () => {
  const path = fileOf("mine.html", "<p>mine");
  expectRefusal(qbc("export", path, "--format", "web"), /not a page that this command wrote.*--force/);
  expect(readFileSync(path, "utf8")).toBe("<p>mine");
});

describe.skipIf(lacks(onPath("chromium")))("in Chromium", SLOW, () => {
  const HOSTILE = "<img src=x onerror=alert(1)>$&@data.csv";
  let html = "";
  function exported() {
    const codebook = fileOf(HOSTILE, "1,1i,2,0\n1i,1,0,3\n1,0,0,1i\n2,1,1i,1\n0,1i,1,1\n");
    html ||= readFileSync(qbcJson("export", scratch(), "--format", "web", "--codebook", codebook).page, "utf8");
    return html;
  }

  /** Opens the page from a file, at a phone's width, and waits for its verdict. */
  async function open(text) {
    const path = join(scratch(), "qbc.html");
    writeFileSync(path, text);
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ viewport: { width: 360, height: 740 } });
    const troubles = [];
    page.on("pageerror", (error) => troubles.push(error.message));
    page.on("request", (request) => /^(file|blob|data):/.test(request.url()) || troubles.push(request.url()));
    await page.goto(pathToFileURL(path).href);
    await page.waitForSelector("#offer:not([hidden])", { timeout: 120_000 });
    return {
      page,
      troubles,
      result: JSON.parse(await page.textContent("#json")),
      verdict: await page.textContent("#verdict"),
    };
  }

  test("the page passes on both builds, offers its result, and runs the downlink off its main thread", async () => {
    const { page, troubles, result, verdict } = await open(exported());
    expect(verdict).toMatch(/^PASS/);
    for (const { checks, nsPerDecision, nsPerInstant } of result.builds) {
      expect(new Set(checks.map(({ port }) => port.split(",")[0]))).toEqual(new Set(Object.keys(KINDS)));
      expect(Math.min(nsPerDecision, nsPerInstant)).toBeGreaterThan(0);
    }
    expect(result).toMatchObject({
      pass: true,
      timed: expect.stringContaining(HOSTILE),
      builds: [{ build: "simd" }, { build: "scalar" }],
    });
    const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
    expect(JSON.parse(readFileSync(await download.path(), "utf8"))).toEqual(result);

    // M = 4, N = 2, 20 bits at 30 dB: a separate NumPy model gives 24.7 bit/s/Hz.
    await page.getByRole("slider", { name: /Feedback/ }).fill("7");
    await page.waitForFunction(() => /staged:20/.test(document.getElementById("draws").textContent));
    await page.waitForFunction(
      () => Number(/over ([\d,]+)/.exec(document.getElementById("draws").textContent)?.[1].replace(",", "")) > 800,
      null,
      { timeout: 120_000 },
    );
    const [ours, mrc, one] = await Promise.all([0, 1, 2].map(async (i) => Number(await page.textContent(`#rate${i}`))));
    expect(Math.abs(ours - 24.7)).toBeLessThan(1);
    expect(Math.max(mrc, one)).toBeLessThan(ours - 3);

    await page.selectOption("#rx", "3");
    await page.locator("#bits").fill("12");
    await page.selectOption("#tx", "2");
    await page.waitForFunction(() => /staged:32/.test(document.getElementById("draws").textContent));
    expect(await page.textContent("#bits-shown")).toBe("32 bits");
    await page.selectOption("#method", "max-sinr");
    await page.locator("#bits").fill("2");
    await page.waitForFunction(() => /rvq:6/.test(document.getElementById("draws").textContent));
    expect([
      await page.locator("canvas").count(),
      await page.inputValue("#rx"),
      await page.textContent("#method-name"),
    ]).toEqual([2, "1", "Maximum SINR"]);
    expect([
      page.workers().length,
      await page.locator("img").count(),
      await page.evaluate(() => document.documentElement.scrollWidth),
      troubles,
    ]).toEqual([1, 0, 360, []]);
  });

  describe("with a staged codebook in 16 bits", () => {
    let staged = "";
    function stagedPage() {
      const options = "--format web --codebook staged:28 --tx 5 --rx 3 --width 2 --precision 16".split(" ");
      staged ||= readFileSync(qbcJson("export", scratch(), ...options).page, "utf8");
      return staged;
    }

    test("the page names that configuration, lists its groups, and starts the downlink from it", async () => {
      const { page, result } = await open(stagedPage());
      expect(result.timed).toMatch(/staged:28.*width 2, precision 16, subbands 1/);
      expect(result.configuration).toMatchObject({ tx: 5, rx: 3, width: 2, precision: 16, shifts: null, subbands: 1 });
      expect(await page.textContent("article details")).toMatch(/this export's configuration17 of 17.*predictor/);
      await page.waitForFunction(() => /staged:28/.test(document.getElementById("draws").textContent));
      expect(await page.locator("canvas").count()).toBe(5);
      expect(Number.parseFloat(await page.locator("#bar0").evaluate((bar) => bar.style.width))).toBeLessThan(90);

      await page.check("#pause");
      await page.getByRole("slider", { name: /SNR/ }).fill("-10");
      await page.waitForFunction(() => Number(document.getElementById("rate0").textContent) < 3);
    });

    test("it fails if the export's own codebook is damaged", async () => {
      const { result } = await open(stagedPage().replace(/("family":"staged".*?"seed":)\d+/, "$17"));
      expect(result.pass).toBe(false);
      expect(result.builds[0].checks.filter(({ failedCases }) => failedCases > 0)).toMatchObject([
        { port: "staged, this export's configuration" },
      ]);
    });
  });

  test("it reports a fault that is planted in one build", async () => {
    const wabt = await loadWabt();
    const text = wabt.readWasm(kernelBytes("scalar"), {}).toText({});
    const faulty = wabt
      .parseWat("faulty.wat", text.replaceAll("i32.const -32768", "i32.const -32767"))
      .toBinary({}).buffer;
    const base64 = (bytes) => Buffer.from(bytes).toString("base64");
    const { page, result, verdict } = await open(exported().replace(base64(kernelBytes("scalar")), base64(faulty)));
    expect([verdict, result.pass, result.builds.map(({ pass }) => pass)]).toEqual([
      expect.stringMatching(/^FAIL/),
      false,
      [true, false],
    ]);
    expect(await page.textContent("article.fail")).toMatch(/First fault.*case \d+.*stage \w+/);
  });
});
