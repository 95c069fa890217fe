// `explore`, and the page that is handed on.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { DESKTOP, PHONE, act, binary, checkLayouts, open, press, scratch, serve, viewOf, write, writeDistricts } from "./common.js";

const planOf = (page) => page.getAttribute("#standing", "data-plan");
const amountsOf = async (page) => JSON.parse(await page.getAttribute("#standing", "data-amounts"));
const withinOf = async (page) => Number((await page.textContent("#within")).split(" ")[0].replace(",", ""));

/** The plan that is shown once an action has changed it. */
async function changed(page, action) {
  const old = await page.$("#standing");
  await action();
  await page.waitForFunction((own) => !own.isConnected, old);
  return planOf(page);
}

/** A reload must bring back all that is shown. */
async function checkReload(page) {
  const shown = () => Promise.all([planOf(page), page.textContent("#summary"), page.textContent("#within"), page.inputValue("#up")]);
  const before = await shown();
  await page.reload();
  assert.deepEqual(await shown(), before);
}

test("limits, picking and pinning, by mouse and by keyboard", async (t) => {
  const { url, exit } = await serve(t, "explore --p 3");
  const { page, faults } = await open(t, url, url);
  const [start, all] = [await planOf(page), await withinOf(page)];
  assert.equal(all, JSON.parse(execFileSync(binary, ["exact", "--p=3", "--json"])).pareto_size);
  await checkLayouts(page, "explore");

  const strip = await page.locator(".strip canvas").nth(2).boundingBox();
  await changed(page, async () => {
    await page.mouse.move(strip.x + 0.9 * strip.width, strip.y + 10);
    await page.mouse.down();
    await page.mouse.move(strip.x + 1.1 * strip.width, strip.y + 10, { steps: 3 });
    await page.mouse.up();
  });
  const least = Number((await page.locator(".limit output").nth(2).textContent()).split(" ")[0].replaceAll(",", ""));
  const covered = await page.evaluate(() => JSON.parse(document.getElementById("front").textContent).amounts.map((own) => own[2]));
  assert.equal(await withinOf(page), covered.filter((own) => own >= least).length);
  assert.ok((await amountsOf(page))[0][2] >= least);
  await checkReload(page);
  await page.click("#clear");
  assert.equal(await withinOf(page), all);
  const handle = page.getByRole("slider", { name: "The worst allowed: Mean" });
  for (let step = 0; step < 5; step++) await handle.press("PageUp");
  assert.ok((await withinOf(page)) < all);
  await page.keyboard.press("c");
  assert.equal(await withinOf(page), all);
  await checkReload(page);

  // The scatter's top right is the best in both its objectives.
  await page.selectOption("#up", "0");
  const scatter = await page.locator("#scatter").boundingBox();
  const best = await changed(page, () => page.click("#scatter", { position: { x: scatter.width - 2, y: 2 } }));
  const solved = JSON.parse(execFileSync(binary, ["solve", "--p=3", "--weights=1,0,0,0,0", "--time=600", "--json"]));
  assert.equal((await amountsOf(page))[0][0], solved.objectives[0]);
  assert.equal((await amountsOf(page))[0][4], Math.sqrt(solved.objectives[4]));
  const second = await changed(page, () => page.press("#scatter", "ArrowLeft"));
  assert.notEqual(second, best);
  assert.equal(await changed(page, () => page.click("#next")), best);
  assert.equal(await changed(page, () => page.keyboard.press(",")), second);

  await changed(page, () => page.click("#pin"));
  await changed(page, () => page.click("#previous"));
  assert.equal(await page.locator("svg.map").count(), 2);
  assert.match(await page.textContent(".objective"), /Pinned better by/);
  await checkReload(page);
  await checkLayouts(page, "pinned");
  await changed(page, () => page.keyboard.press("p"));
  assert.equal(await page.locator("svg.map").count(), 1);
  assert.notEqual(await planOf(page), start);
  await press(page, "f");
  assert.deepEqual(await exit, [0, null]);
  assert.deepEqual(faults, []);
});

test("from a recommendation, sites are swapped, added and removed by hand", async (t) => {
  const instance = `${writeDistricts()} --objectives mean,within:3,cost:rent --limit cost:rent<=40`;
  const { url } = await serve(t, `decide --web ${instance} --p 3..4`);
  const { page, faults } = await open(t, url, url);
  await press(page, "x");
  const recommended = await page.textContent("#sites");
  await press(page, "e");
  assert.equal(await page.textContent("#sites"), recommended);
  const start = await planOf(page);
  const size = start.split(".").length;

  // Site 0 stands in a corner, where no good plan has one.
  const [x, y] = await page.evaluate(() => JSON.parse(document.getElementById("front").textContent).sites[0]);
  const map = page.locator("svg.map");
  const [[left, top, width], box] = [await viewOf(map), await map.boundingBox()];
  const another = await page.locator("#entering option:enabled").last().getAttribute("value");
  await page.selectOption("#entering", another);
  await map.click({ position: { x: ((x - left) * box.width) / width, y: ((y - top) * box.width) / width } });
  assert.equal(await page.inputValue("#entering"), "0");
  await page.locator(".site .number").last().click();
  const leaving = await page.inputValue("#leaving");
  assert.equal(leaving, start.split(".").at(-1));
  const swapped = await changed(page, () => page.click("#swap"));
  assert.equal(swapped, ["0", ...start.split(".").slice(0, -1)].join("."));
  const ids = swapped.split(".").map((site) => `s${3 * site + 1}`).join(",");
  const words = `evaluate ${instance} --plan ${ids} --json`.split(" ");
  const [own] = await amountsOf(page);
  assert.deepEqual(own, JSON.parse(execFileSync(binary, words, { cwd: scratch, stdio: "pipe" })).objectives);
  assert.match(await page.textContent("#standing"), /dominated/);
  await checkReload(page);
  await checkLayouts(page, "by-hand");
  assert.match(await (await page.request.get(`${url}explore/plan.csv?plan=${swapped}`)).text(), /,s1,/);

  await changed(page, () => page.press("#better", "Enter"));
  const [better] = await amountsOf(page);
  assert.ok(better[0] <= own[0] && better[1] >= own[1] && better[2] <= own[2]);
  assert.equal(await changed(page, () => page.click("#back")), swapped);
  assert.equal(await changed(page, () => page.keyboard.press("u")), start);

  const sizeAfter = async (action) => (await changed(page, action)).split(".").length;
  assert.equal(await sizeAfter(() => page.click("#remove")), size - 1);
  assert.equal(await sizeAfter(() => page.keyboard.press("r")), size - 2);
  assert.equal(await sizeAfter(() => page.keyboard.press("s")), size - 2);
  assert.equal(await sizeAfter(() => page.keyboard.press("a")), size - 1);
  // Sooner or later one more site breaks the budget, and that plan is not shown.
  while (await page.isHidden("#refusal")) {
    const old = await page.$("#standing");
    await page.click("#add");
    await page.waitForFunction((own) => !own.isConnected || !document.getElementById("refusal").hidden, old);
  }
  assert.match(await page.textContent("#refusal"), /cost:rent<=40 fails/);
  assert.ok((await amountsOf(page))[0][2] <= 40);
  assert.equal(await page.locator("b, i").count(), 0);
  await act(page, () => page.getByRole("link", { name: "Back to the recommendation" }).click());
  assert.equal(await page.textContent("#sites"), recommended);
  assert.deepEqual(faults, []);
});

test("the page to hand on stands alone, prints, and its commands repeat it", async (t) => {
  const words = `decide ${writeDistricts()} --radii 2,3 --p 3 --show 3 --html plan.html --jsonl`.split(" ");
  const lines = execFileSync(binary, words, { cwd: scratch, input: "c\na\nsame\nstop\n", stdio: "pipe" });
  const { recommendation } = JSON.parse(lines.toString().trim().split("\n").at(-1));
  const url = pathToFileURL(join(scratch, "plan.html")).href;
  const { page, faults } = await open(t, url, url);
  assert.equal(await page.locator("#answers tbody").count(), 3);
  assert.match(await page.textContent("#left-out"), /<b>&/);
  assert.equal(await page.locator("b, i").count(), 0);
  const env = { ...process.env, PATH: `${dirname(binary)}:${process.env.PATH}` };
  for (const id of ["#replay", "#evaluation"]) {
    const said = execFileSync("sh", ["-c", await page.textContent(id)], { cwd: scratch, env, stdio: "pipe" }).toString();
    const shown = said.split("Recommended plan").at(-1).split("Runner-up")[0];
    assert.deepEqual(shown.match(/^s\d+/gm), recommendation.sites);
  }
  const map = page.locator("svg.map");
  const [, , whole] = await viewOf(map);
  await checkLayouts(page, "handout");
  await map.press("+");
  await page.waitForFunction((old) => document.querySelector("svg.map").viewBox.baseVal.width < 0.7 * old, whole);
  await page.reload();
  await page.emulateMedia({ media: "print", colorScheme: "dark" });
  assert.equal(await page.isVisible(".zoom"), false);
  const path = process.env.SCREENSHOTS && join(process.env.SCREENSHOTS, "handout.pdf");
  const sheets = (await page.pdf({ format: "A4", path })).toString("latin1").match(/\/Type \/Page\b/g).length;
  assert.ok(sheets <= 3, `${sheets} sheets`);
  assert.deepEqual(faults, []);
});

test("the page to hand on answers a meeting's questions on its first screen", async (t) => {
  const words = `solve ${writeDistricts()} --objectives mean,within:3,max --weights 2,1,0 --p 2..6 --each-p --pick 4`;
  const more = ["--against", "s1,s4,s46", "--html", "meeting.html", "--json"];
  const { against } = JSON.parse(execFileSync(binary, [...words.split(" "), ...more], { cwd: scratch, stdio: "pipe" }));
  const url = pathToFileURL(join(scratch, "meeting.html")).href;
  const { page, faults } = await open(t, url, url);
  for (const viewport of [PHONE, DESKTOP]) {
    await page.setViewportSize(viewport);
    const { y, height } = await page.locator("#in-short").boundingBox();
    assert.ok(y + height <= viewport.height, `it ends at ${y + height}`);
  }
  assert.equal(await page.locator("#in-short h2").count(), 4);
  const tally = (await page.textContent("#change .tally")).replaceAll(",", "").match(/\d+/g).map(Number);
  assert.deepEqual(tally, [against.nearer, against.farther]);
  assert.equal(await page.locator(".curve").count(), 2);
  assert.equal(await page.locator("b, i").count(), 0);
  await checkLayouts(page, "meeting");
  assert.deepEqual(faults, []);
});

test("explore keeps each plan beside today's", async (t) => {
  const { url } = await serve(t, `explore ${writeDistricts()} --objectives mean,max --p 3 --against s1,s46`);
  const { page, faults } = await open(t, url, url);
  assert.equal(await page.locator("#against tbody tr").count(), 2);
  const link = await page.getAttribute("a[href*='plan.csv']", "href");
  assert.match(await (await fetch(new URL(link, url))).text(), /distance_before,distance_after/);
  await checkLayouts(page, "explore-against");
  assert.deepEqual(faults, []);
});

test("rivals are on the map, and cannot be swapped in", async (t) => {
  const spots = Array.from({ length: 36 }, (_, k) => `${100 * (k % 6) + k},${100 * Math.floor(k / 6)}`);
  write("homes.csv", ["id,x,y", ...spots.map((at, k) => `h${k},${at}`)]);
  write("shops.csv", ["id,x,y,theirs", ...spots.map((at, k) => `s${k},${at},${Number(k % 7 === 0)}`)]);
  const files = "--demand homes.csv --sites shops.csv --site-columns rival=theirs";
  const { url } = await serve(t, `explore ${files} --objectives share:80,spacing --p 3`);
  const { page, faults } = await open(t, url, url);
  assert.equal(await page.locator(".map .rival").count(), 6);
  assert.ok(await page.locator(".swatch.rival").isVisible());
  const offered = await page.locator("#entering option").allTextContents();
  assert.ok(offered.includes("s8") && !offered.includes("s7"));
  await checkLayouts(page, "explore-rivals");
  assert.deepEqual(faults, []);
});
