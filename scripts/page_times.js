// Times the pages in headless Chromium: node scripts/page_times.js FLAGS, those of an instance and --p.
// NEMOLOC names the binary, CHROMIUM the browser, and SCREENSHOTS a folder for pictures.

import { execFileSync, spawn } from "node:child_process";
import { join } from "node:path";
import { chromium } from "playwright-core";

const ROUNDS = 9;
const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath });
const page = await browser.newPage({ viewport: { width: 1280, height: 860 } });

/** @param {string} command @param {() => Promise<void>} work */
async function serving(command, work) {
  const child = spawn(process.env.NEMOLOC ?? "target/release/nemoloc", [...command.split(" "), ...process.argv.slice(2)]);
  let said = "";
  const url = await new Promise((found, failed) => {
    child.stderr.on("data", (text) => (said += text).match(/http:\S+/)?.forEach(found));
    child.on("exit", () => failed(new Error(said)));
  });
  await page.goto(url);
  await work().finally(() => child.kill());
}

/** @param {string} name @param {() => Promise<number>} milliseconds */
async function report(name, milliseconds) {
  const times = [];
  for (let round = 0; round < ROUNDS; round++) times.push(await milliseconds());
  times.sort((a, b) => a - b);
  console.log(`| ${name} | ${times[ROUNDS >> 1].toFixed(0)} ms | ${times[ROUNDS - 1].toFixed(0)} ms |`);
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name.replace(/\W+/g, "-")}.png`) });
}

/**
 * From a click, or else from the start of the page's loading, until a frame after its maps have changed.
 * @param {string} [button]
 */
const untilDrawn = (button) =>
  page.evaluate(async (selector) => {
    const frame = () => new Promise(requestAnimationFrame);
    const [began, old] = selector ? [performance.now(), document.querySelector(".map")] : [0, null];
    if (selector) /** @type {HTMLElement} */ (document.querySelector(selector)).click();
    const replaces = !selector?.includes("zoom");
    do await frame();
    while (replaces && document.querySelector(".map") === old);
    await frame();
    return performance.now() - began;
  }, button);

const load = () => page.reload().then(() => untilDrawn());

console.log("| Work | Median | Slowest |\n| --- | ---: | ---: |");
for (const show of [2, 4]) {
  await serving(`decide --web --show ${show}`, () => report(`A question with ${show} maps`, load));
}
await serving("explore", async () => {
  await report("The page of explore", load);
  await report("A swap by hand", () => untilDrawn("#swap"));
  let steps = 0;
  await report("A step of zoom", () => untilDrawn(`[data-zoom="${"+-"[steps++ % 2]}"]`));
});
await browser.close();
