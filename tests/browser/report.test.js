// The report of a sweep.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { binary, checkLayouts, open, scratch } from "./common.js";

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
