// Questions and recommendations.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { act, binary, checkLayouts, open, press, saved, scratch, serve, status, viewOf, writeDistricts } from "./common.js";

test("a whole decision, by mouse and by keyboard", async (t) => {
  const { url, exit } = await serve(t, "decide --web --p 4 --save whole.json --csv plan.csv");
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
  assert.equal(await page.locator("#sites tbody tr").count(), 4);
  assert.deepEqual(await exit, [0, null]);
  assert.deepEqual(faults, []);
});

test("the paper's method asks before it drops an answer, and names stay text", async (t) => {
  const rows = Array.from({ length: 12 }, (_, n) => `${n},<b>&${n},${(n * 37) % 23},${(n * n) % 17},${n + 1}`);
  writeFileSync(join(scratch, "places.csv"), ["id,name,x,y,pop", ...rows].join("\n"));
  const instance = "--demand places.csv --sites places.csv --radii 4,9";
  const { url } = await serve(t, `decide --web ${instance} --p 2 --algorithm nich1 --questions 200 --save nich.json`);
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
    const { url } = await serve(t, `decide --web ${flags}`);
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
  const { url } = await serve(t, "decide --web --p 2 --save guarded.json");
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

test("a link on another site opens the page, which then takes answers", async (t) => {
  const { url } = await serve(t, "decide --web --p 2");
  const other = http.createServer((_, reply) => reply.setHeader("content-type", "text/html").end(`<a href="${url}">go</a>`));
  await once(other.listen(0, "127.0.0.1"), "listening");
  t.after(() => other.close().closeAllConnections());
  // Another host name makes it another site.
  const { page } = await open(t, `http://localhost:${other.address().port}/`, "http://");
  await act(page, () => page.click("a"));
  await press(page, "a");
  assert.match(await status(page), /^Question 2 /);
});

test("the maps pan and zoom together, by mouse and by keyboard, and a reload keeps the view", async (t) => {
  const { url } = await serve(t, "decide --web --p 3");
  const { page, faults } = await open(t, url, url);
  const [first, second] = await page.locator("svg.map").all();
  assert.ok((await first.locator(".background").getAttribute("d")).length > 1000);
  assert.equal(await first.locator(".catchment").count(), 3);
  const box = await first.boundingBox();
  assert.ok(box.height > 0.6 * page.viewportSize().height);
  const whole = await viewOf(first);

  /** The share of the whole width that is shown after an action, and the shift of the centre. */
  const after = async (action) => {
    const before = await viewOf(first);
    await action();
    await page.waitForFunction((old) => document.querySelector("svg.map").getAttribute("viewBox") !== old, before.join(" "));
    const now = await viewOf(first);
    (await viewOf(second)).forEach((own, at) => assert.ok(Math.abs(own - now[at]) < 0.002 * now[2]));
    const shift = [0, 1].map((axis) => Math.sign(Math.round(now[axis] + now[axis + 2] / 2 - before[axis] - before[axis + 2] / 2)) + 0);
    return [Number((now[2] / whole[2]).toFixed(2)), ...shift];
  };
  const button = (name) => () => page.getByRole("button", { name }).last().click();
  const key = (name) => () => second.press(name);
  assert.deepEqual((await after(button("Zoom in"))).slice(1), [0, 0]);
  assert.equal((await after(key("+")))[0], 0.39);
  assert.deepEqual(await after(key("ArrowRight")), [0.39, 1, 0]);
  assert.deepEqual(await after(key("ArrowUp")), [0.39, 0, -1]);
  const drag = async () => {
    await page.mouse.move(box.x + 100, box.y + 200);
    await page.mouse.down();
    await page.mouse.move(box.x + 160, box.y + 150);
    await page.mouse.up();
  };
  assert.deepEqual(await after(drag), [0.39, -1, 1]);
  assert.equal((await after(() => page.mouse.wheel(0, -120)))[0], 0.24);
  const zoomed = await viewOf(first);
  await page.reload();
  assert.deepEqual(await viewOf(first), zoomed);
  assert.equal((await after(button("Zoom out")))[0], 0.39);
  assert.equal((await after(key("0")))[0], 1);
  await after(key("+"));
  assert.equal((await after(button("Show all")))[0], 1);

  // New Jersey reaches from 38.93° to 41.36° north, which is 270 km.
  const [length] = (await first.locator(".scale text").textContent()).match(/\d+(?= km)/);
  const cells = Number((await first.locator(".scale path").getAttribute("d")).slice(5));
  assert.ok(Math.abs((length / cells) * Number(await first.getAttribute("data-height")) - 270) < 3);
  assert.deepEqual(faults, []);
});

test("the best of four, on polygons with capacities; a longer bar is always better", async (t) => {
  const problem = "--objectives variance,within:3,cost:rent --site-columns capacity=room --p 3..5";
  const { url } = await serve(t, `decide --web ${writeDistricts()} ${problem} --show 4 --save four.json`);
  const { page, faults } = await open(t, url, url);
  assert.equal(await page.locator("svg.map").count(), 4);
  assert.ok((await page.locator(".area.gains").count()) > 0 && (await page.locator(".dots").count()) === 0);
  assert.match(await page.textContent(".objective"), /Standard deviation of distance over places \(km\)/);
  const rows = await page.locator(".objective").evaluateAll((all) =>
    all.map((row) => [...row.querySelectorAll(".bar:not(.ends)")].map((bar) => ({
      length: parseFloat(bar.querySelector(".track span").style.width),
      amount: Number(bar.lastElementChild.textContent.replaceAll(",", "")),
    }))),
  );
  rows.forEach((bars, k) => {
    const amounts = bars.sort((a, b) => a.length - b.length).map((bar) => (k === 1 ? bar.amount : -bar.amount));
    assert.deepEqual(amounts, [...amounts].sort((a, b) => a - b));
  });
  await checkLayouts(page, "four");
  await press(page, "d");
  await page.reload();
  await act(page, () => page.getByRole("button", { name: "C is best" }).click());
  assert.deepEqual(saved("four.json").map((own) => own.answer), ["d", "c"]);
  await act(page, () => page.getByRole("button", { name: "Undo" }).click());
  await act(page, () => page.getByRole("button", { name: "Stop" }).click());
  await page.reload();
  assert.match(await status(page), /After 1 question\./);
  assert.match(await page.textContent("#sites"), /<\/script><i>'/);
  assert.equal(await page.locator("b, i").count(), 0);
  await page.evaluate(() => (window.print = () => document.body.append("printed!")));
  await page.keyboard.press("p");
  await page.getByRole("button", { name: "Print" }).click();
  assert.match(await page.textContent("body"), /printed!printed!/);
  assert.deepEqual(faults, []);
});
