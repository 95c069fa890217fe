// Drives the report and a whole decision in headless Chromium.
// NEMOLOC names the binary, CHROMIUM the browser, and SCREENSHOTS a folder for pictures.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import http from "node:http";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const binary = resolve(process.env.NEMOLOC ?? "target/release/nemoloc");
const scratch = mkdtempSync(join(tmpdir(), "nemoloc-"));
const DESKTOP = { width: 1280, height: 860 };
const PHONE = { width: 375, height: 740 };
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
async function open(t, url, home) {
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
async function checkLayouts(page, name) {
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

async function serve(t, flags) {
  const child = spawn(binary, ["decide", "--web", ...flags.split(" ")], { cwd: scratch });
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

async function act(page, action) {
  await Promise.all([page.waitForEvent("load"), action()]);
}

const press = (page, key) => act(page, () => page.keyboard.press(key));
const status = (page) => page.textContent("#status");
const saved = (file) => JSON.parse(readFileSync(join(scratch, file), "utf8")).answers;

test("the report works offline and keeps names as text", async (t) => {
  const user = '[[user]]\nname = "<b>&"\nkind = "weighted-sum"\nweights = [1, 1, 1, 1, 1]\n';
  writeFileSync(join(scratch, "study.toml"), user);
  const flags = "--config study.toml --p 4 --users N,D,<b>& --runs 3 --algorithms nich10,ea-uvf,guided";
  execFileSync(binary, ["sweep", ...flags.split(" ")], { cwd: scratch, stdio: "ignore" });
  const url = pathToFileURL(join(scratch, "results/report.html")).href;
  const { page, faults } = await open(t, url, url);
  assert.match(await page.textContent(".lead"), /NEMO-II-Ch did best/);
  assert.match(await page.textContent(".caveat"), /stricter/);
  assert.equal(await page.locator("svg.chart").count(), 15);
  assert.ok((await page.locator("svg.map").count()) >= 2);
  assert.equal(await page.locator("b").count(), 0);
  assert.equal(await page.getByRole("columnheader", { name: "<b>&" }).count(), 3);
  await checkLayouts(page, "report");
  assert.deepEqual(faults, []);
});

test("a whole decision, by mouse and by keyboard", async (t) => {
  const { url, exit } = await serve(t, "--p 4 --save whole.json --csv plan.csv");
  const { page, faults } = await open(t, url, url);
  assert.equal(await page.locator("svg.map").count(), 2);

  // The second click comes late enough to land on the next question's page.
  const box = await page.getByRole("button", { name: "Same" }).boundingBox();
  await page.mouse.move(box.x + 5, box.y + 5);
  const click = (clickCount) => page.mouse.down({ clickCount }).then(() => page.mouse.up({ clickCount }));
  await act(page, () => click(1));
  await page.getByRole("button", { name: "Same" }).hover();
  await click(2);
  await page.reload();
  assert.match(await status(page), /^Question 2 /);
  assert.equal(saved("whole.json").length, 1);
  await press(page, "u");
  assert.match(await status(page), /^Question 1 /);

  // Someone who minds only the mean distance.
  for (let asked = 0; (await page.textContent("h1")) !== "Recommended plan"; asked++) {
    if (asked === 2) await checkLayouts(page, "decide");
    const better = page.locator(".objective").first().locator(".better > :first-child");
    await press(page, (await better.textContent()).toLowerCase());
  }
  const best = JSON.parse(execFileSync(binary, ["solve", "--p=4", "--weights=1,0,0,0,0", "--time=600", "--json"]));
  const download = await (await page.request.get(`${url}files/plan.csv`)).text();
  assert.equal(download, readFileSync(join(scratch, "plan.csv"), "utf8"));
  assert.ok(best.sites.every((id) => download.split("\n").some((row) => row.split(",")[3] === id)));
  await checkLayouts(page, "result");
  await page.emulateMedia({ media: "print" });
  assert.equal(await page.locator(".answers").isVisible(), false);
  await page.emulateMedia({ media: "screen" });

  await page.getByRole("button", { name: "Finish" }).focus();
  await press(page, "Enter");
  assert.equal(await page.locator("#sites li").count(), 4);
  assert.deepEqual(await exit, [0, null]);
  assert.deepEqual(faults, []);
});

test("the paper's method asks before it drops an answer, and names stay text", async (t) => {
  const rows = Array.from({ length: 12 }, (_, n) => `${n},<b>&${n},${(n * 37) % 23},${(n * n) % 17},${n + 1}`);
  writeFileSync(join(scratch, "places.csv"), ["id,name,x,y,pop", ...rows].join("\n"));
  const instance = "--demand places.csv --sites places.csv --radii 4,9";
  const { url } = await serve(t, `${instance} --p 2 --algorithm nich1 --questions 200 --save nich.json`);
  const { page, faults } = await open(t, url, url);
  assert.match(await page.textContent("ol"), /<b>&/);
  assert.equal(await page.locator("b").count(), 0);
  while (!(await page.textContent("h1")).startsWith("Drop answer")) await press(page, "a");
  while ((await page.textContent("h1")).startsWith("Drop answer")) await press(page, "y");
  assert.match(await status(page), /was dropped/);
  assert.deepEqual(faults, []);
});

test("rows of a table and plans of a stated problem can be decided on, and stay text", async (t) => {
  const rows = ["<b>one,1,9,0,0,5", "two,4,4,3,1,5", "three,9,1,9,2,5"];
  writeFileSync(join(scratch, "rows.csv"), ["name,<i>rent,days,x,y,pop", ...rows].join("\n"));
  const problems = {
    table: "--alternatives rows.csv --criteria <i>rent,days",
    stated: "--demand rows.csv --sites rows.csv --objectives mean,cost:<i>rent --p 1..3",
  };
  for (const [name, flags] of Object.entries(problems)) {
    const { url } = await serve(t, flags);
    const { page, faults } = await open(t, url, url);
    assert.match(await page.textContent(".objectives"), /<i>rent/);
    await checkLayouts(page, `${name}-question`);
    await press(page, "x");
    assert.match(await page.textContent("main"), /<b>one/);
    assert.equal(await page.locator("b, i").count(), 0);
    await checkLayouts(page, `${name}-recommendation`);
    assert.deepEqual(faults, []);
  }
});

test("other hosts, other origins and repeated replies change nothing", async (t) => {
  const { url } = await serve(t, "--p 2 --save guarded.json");
  const send = (method, path, headers) =>
    new Promise((done) => http.request(new URL(path, url), { method, headers }, (r) => done(r.resume().statusCode)).end());
  const reply = (await (await fetch(url)).text()).match(/\/reply\/\w+\/a/)[0];
  assert.equal(await send("GET", "/", { host: "other.example" }), 403);
  assert.equal(await send("POST", reply, { origin: "http://other.example" }), 403);
  assert.equal(await send("POST", reply, { "sec-fetch-site": "cross-site" }), 403);
  assert.equal(await send("GET", reply, {}), 405);
  assert.equal(saved("guarded.json").length, 0);
  assert.deepEqual(await Promise.all([send("POST", reply, {}), send("POST", reply, {})]), [303, 303]);
  await send("GET", "/", {});
  assert.equal(saved("guarded.json").length, 1);
});
