// What the tests of the pages share. They drive headless Chromium.
// NEMOLOC names the binary, CHROMIUM the browser, and SCREENSHOTS a folder for pictures.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, before } from "node:test";
import { chromium } from "playwright-core";

export const binary = resolve(process.env.NEMOLOC ?? "target/release/nemoloc");
export const scratch = mkdtempSync(join(tmpdir(), "nemoloc-"));
export const DESKTOP = { width: 1280, height: 860 };
export const PHONE = { width: 375, height: 740 };
let browser;

before(async () => {
  const found = () => execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? found() });
});

after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

/** A page that fails the test on any error, and on any request that leaves `home`. */
export async function open(t, url, home) {
  const page = await browser.newPage({ viewport: DESKTOP });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => request.url().startsWith(home) || faults.push(request.url()));
  t.after(() => page.close());
  await page.goto(url);
  return { page, faults };
}

/** At both widths and in both themes, nothing may stick out sideways. */
export async function checkLayouts(page, name) {
  const backgrounds = new Set();
  for (const [width, viewport] of [["phone", PHONE], ["desktop", DESKTOP]]) {
    for (const colorScheme of ["dark", "light"]) {
      await page.setViewportSize(viewport);
      await page.emulateMedia({ colorScheme });
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), viewport.width);
      backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
      if (process.env.SCREENSHOTS) {
        await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${width}-${colorScheme}.png`) });
      }
    }
  }
  assert.equal(backgrounds.size, 2);
}

export async function serve(t, flags) {
  const child = spawn(binary, flags.split(" "), { cwd: scratch });
  child.stdout.resume();
  const exit = once(child, "exit");
  t.after(() => child.kill());
  let said = "";
  const url = await new Promise((found, failed) => {
    child.stderr.on("data", (text) => {
      said += text;
      const match = said.match(/http:\/\/127\.0\.0\.1:\d+\//);
      if (match) found(match[0]);
    });
    exit.then(() => failed(new Error(said)));
  });
  return { url, exit };
}

export async function act(page, action) {
  await Promise.all([page.waitForEvent("load"), action()]);
}

export const press = (page, key) => act(page, () => page.keyboard.press(key));
export const status = (page) => page.textContent("#status");
export const saved = (file) => JSON.parse(readFileSync(join(scratch, file), "utf8")).answers;

export const write = (file, lines) => writeFileSync(join(scratch, file), lines.join("\n"));
export const viewOf = (map) => map.evaluate((own) => own.getAttribute("viewBox").split(" ").map(Number));

/** Made-up square districts on a plane, with hostile names, and a river to draw under them. */
export function writeDistricts() {
  const square = (x, y) => `"POLYGON ((${x} ${y}, ${x + 2} ${y}, ${x + 2} ${y + 2}, ${x} ${y + 2}, ${x} ${y}))"`;
  const cells = Array.from({ length: 48 }, (_, n) => [n, 2 * (n % 8), 2 * Math.floor(n / 8)]);
  write("districts.csv", ["id,name,population,wkt", ...cells.map(([n, x, y]) => `${n},<b>&${n},${10 + ((n * 37) % 90)},${square(x, y)}`)]);
  const sites = cells.filter(([n]) => n % 3 === 1).map(([n, x, y]) => `s${n},</script><i>'${n},${x + 1},${y + 0.5},${5 + (n % 7)},1100`);
  write("halls.csv", ["id,name,x,y,rent,room", ...sites]);
  write("river.csv", ["wkt", '"LINESTRING (0 3, 5 4, 9 9, 16 10)"']);
  return "--demand districts.csv --demand-crs plane --sites halls.csv --background river.csv --unit km";
}
