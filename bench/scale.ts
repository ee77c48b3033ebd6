// The page in Chromium, on panels of one and ten million rows: time, wasm memory, responsiveness and cancel.
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import puppeteer, { type Page, type WebWorker } from "puppeteer-core";
import { chromiumPath } from "../scripts/browsers.ts";
import { panel } from "./data.ts";

const browser = await puppeteer.launch({
  executablePath: chromiumPath(),
  protocolTimeout: 900_000,
  args: process.getuid?.() === 0 ? ["--no-sandbox"] : [],
});

async function open(): Promise<Page> {
  const page = await browser.newPage();
  page.setDefaultTimeout(900_000);
  await page.setViewport({ width: 1280, height: 900 });
  await page.goto(pathToFileURL("dist/notchwise.html").href);
  await page.evaluate(
    `longest = 0; new PerformanceObserver((list) => { for (const task of list.getEntries()) longest = Math.max(longest, task.duration); }).observe({ type: "longtask" })`,
  );
  return page;
}

const press = (page: Page, name: string): Promise<unknown> =>
  page.evaluate(
    `[...document.querySelectorAll("button")].find((button) => button.textContent.trim() === ${JSON.stringify(name)}).click()`,
  );

async function secondsUntil(page: Page, selector: string, action: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await action();
  await page.waitForSelector(selector);
  return (performance.now() - start) / 1000;
}

/** Wasm memory never shrinks, so its present size is its peak. */
async function megabytes({ client }: WebWorker): Promise<number> {
  const { result } = await client.send("Runtime.evaluate", { expression: "WebAssembly.Memory.prototype" });
  const { objects } = await client.send("Runtime.queryObjects", { prototypeObjectId: result.objectId ?? "" });
  const functionDeclaration = "function () { return this.reduce((sum, memory) => sum + memory.buffer.byteLength, 0); }";
  return (
    (await client.send("Runtime.callFunctionOn", { objectId: objects.objectId, functionDeclaration })).result.value /
    1e6
  );
}

const sample = await open();
const firstCharts = await secondsUntil(sample, "figure svg", () => press(sample, "Try the sample"));
await sample.close();
console.log(
  `The single file is ${(statSync("dist/notchwise.html").size / 1e6).toFixed(2)} MB. The sample's first charts take ${firstCharts.toFixed(2)} s.\n`,
);
console.log(
  "| rows | preview | data check, power, six horizons | migration | wasm memory | longest block | cancel |\n|---|---|---|---|---|---|---|",
);
for (const rows of [1e6, 1e7]) {
  const [page, path] = [await open(), resolve(panel(rows))];
  const input = await page.waitForSelector("input[type=file]");
  const idle = "main[aria-busy=false]";
  const preview = await secondsUntil(page, `${idle} .preview`, async () => input?.uploadFile(path));
  const summary = await secondsUntil(page, `${idle} figure svg`, () => press(page, "3Results"));
  const migration = await secondsUntil(page, `${idle} .view figure`, () => press(page, "How do ratings migrate?"));
  const memory = (await Promise.all(page.workers().map(megabytes))).reduce((sum, own) => sum + own, 0);
  await secondsUntil(page, ".work button", () => press(page, "Does one contain the other?"));
  const cancel = await secondsUntil(page, idle, () => press(page, "Cancel"));
  const longest = Number(await page.evaluate("longest"));
  const times = [preview, summary, migration].map((seconds) => `${seconds.toFixed(1)} s`).join(" | ");
  console.log(
    `| ${rows / 1e6}M | ${times} | ${memory.toFixed(0)} MB | ${longest > 0 ? `${longest} ms` : "under 50 ms"} | ${(1000 * cancel).toFixed(0)} ms |`,
  );
  await page.close();
}
await browser.close();
