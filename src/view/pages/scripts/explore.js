// The controls of `explore`. The address holds the whole state, so a reload loses nothing.

import { attachMaps, clamp } from "./maps.js";
import { drawScatter, drawStrip, scatterPlace } from "./plots.js";

/**
 * @typedef {object} State
 * @property {string} plan Its sites' places in the file, joined by points.
 * @property {string} pinned Another such plan, or empty.
 * @property {string} before The plan that a change by hand started from, or empty.
 * @property {number[][]} limits For each objective, the steps of its two handles.
 * @property {number[]} axes The scatter's objectives: across, then up.
 * @property {number} depth The changes of plan that can be undone.
 */

/** How far from a site, in pixels, a click still means it. */
const CLICK_REACH = 20;

/** @param {number} amount */
const written = (amount) =>
  amount.toLocaleString("en", Math.abs(amount) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 });

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const [across, up, leaving, entering] = /** @type {HTMLSelectElement[]} */ (
  ["across", "up", "leaving", "entering"].map(byId)
);
const scatter = /** @type {HTMLCanvasElement} */ (byId("scatter"));
const strips = [...document.querySelectorAll(".limit")].map((limit) => ({
  canvas: /** @type {HTMLCanvasElement} */ (limit.querySelector("canvas")),
  output: /** @type {HTMLOutputElement} */ (limit.querySelector("output")),
  handles: [...limit.querySelectorAll("input")],
}));
const STEPS = Number(strips[0].handles[0].max);

/** @type {{ plans: number[][], amounts: number[][], worst: number[], best: number[], start: number[], sites: number[][] }} */
const front = JSON.parse(byId("front").textContent ?? "");
const plans = front.plans.map((sites) => sites.join("."));
/** @param {number[]} amounts */
const positionOf = (amounts) =>
  amounts.map((amount, k) => (front.best[k] === front.worst[k] ? 1 : (amount - front.worst[k]) / (front.best[k] - front.worst[k])));
const positions = front.amounts.map((amounts) => positionOf(amounts).map((own) => clamp(own, 0, 1)));

const noLimits = () => strips.map(() => [0, STEPS]);
let state = stateInAddress();
/** @type {import("./plots.js").Picture} */
const picture = { positions, isWithin: [], limits: [], marked: [] };
let latestRequest = 0;

/** @returns {State} */
function stateInAddress() {
  const fresh = {
    plan: front.start.join("."),
    pinned: "",
    before: "",
    limits: noLimits(),
    axes: [0, Math.min(1, strips.length - 1)],
    depth: 0,
  };
  try {
    const stored = { ...fresh, ...JSON.parse(decodeURIComponent(location.hash.slice(1))) };
    return stored.limits.length === strips.length ? stored : fresh;
  } catch {
    return fresh;
  }
}

const address = () => `#${encodeURIComponent(JSON.stringify(state))}`;
const sitesNow = () => state.plan.split(".").map(Number);

function drawPlots() {
  picture.limits = state.limits.map((steps) => steps.map((step) => step / STEPS));
  picture.isWithin = positions.map((position) => picture.limits.every(([low, high], k) => low <= position[k] && position[k] <= high));
  const ends = picture.limits.map((pair, k) => pair.map((own) => written(front.worst[k] + own * (front.best[k] - front.worst[k]))));
  strips.forEach(({ canvas, output, handles }, k) => {
    handles.forEach((handle, side) => {
      handle.valueAsNumber = state.limits[k][side];
      handle.ariaValueText = ends[k][side];
    });
    output.textContent = ends[k].join(" to ");
    drawStrip(canvas, picture, k);
  });
  [across.selectedIndex, up.selectedIndex] = state.axes;
  drawScatter(scatter, picture, state.axes, ends);
  const count = picture.isWithin.filter(Boolean).length;
  byId("within").textContent = `${written(count)} of ${written(plans.length)} within the limits`;
}

function markEntering() {
  const at = front.sites[Number(entering.value)];
  const target = document.querySelector(".map .target");
  target?.setAttribute("transform", `translate(${at})`);
  target?.setAttribute("visibility", "visible");
}

function listSites() {
  const rows = [.../** @type {NodeListOf<HTMLElement>} */ (byId("served").querySelectorAll("[data-site]"))];
  const wanted = [leaving.value, entering.value];
  const options = rows.flatMap(({ dataset }, place) =>
    "open" in dataset ? [] : [new Option(`${place + 1}. ${dataset.name}`, dataset.site, false, wanted.includes(dataset.site ?? ""))],
  );
  leaving.replaceChildren(...options);
  const taken = new Set(sitesNow());
  for (const option of entering.options) option.disabled = taken.has(Number(option.value));
  if (taken.has(Number(entering.value))) entering.selectedIndex = [...entering.options].findIndex((own) => !own.disabled);
  const [canLeave, canEnter] = [options.length > 0, entering.selectedIndex >= 0];
  const enabled = { swap: canLeave && canEnter, add: canEnter, remove: canLeave && taken.size > 1, back: state.depth > 0 };
  for (const [id, isOn] of Object.entries(enabled)) byId(id).toggleAttribute("disabled", !isOn);
}

/**
 * Shows the plan of another state, unless the program refuses it.
 * @param {State} next @returns {Promise<boolean>} Whether it is shown.
 */
async function show(next) {
  const request = ++latestRequest;
  const keys = /** @type {const} */ (["plan", "pinned", "before"]).filter((key) => next[key]);
  const reply = await fetch(`/explore/chosen?${keys.map((key) => `${key}=${next[key]}`).join("&")}`).catch(() => undefined);
  const text = (await reply?.text()) ?? "The program has ended.";
  if (request !== latestRequest) return false;
  const isPlan = reply?.headers.get("content-type")?.startsWith("text/html") ?? false;
  Object.assign(byId("refusal"), { hidden: isPlan, textContent: isPlan ? "" : text });
  if (!isPlan) return false;
  // The program has escaped every name in it.
  const parts = Object.assign(document.createElement("template"), { innerHTML: text }).content;
  for (const part of [...parts.children]) byId(part.getAttribute("data-for") ?? "").replaceChildren(...part.childNodes);
  const { amounts = "", plan = "" } = byId("standing").dataset;
  state = { ...state, plan, pinned: next.pinned, before: next.before, depth: next.depth };
  picture.marked = JSON.parse(amounts).map(positionOf);
  Object.assign(byId("pin"), { ariaPressed: Boolean(state.pinned), textContent: state.pinned ? "Unpin" : "Pin to compare" });
  listSites();
  attachMaps();
  drawPlots();
  return true;
}

/** @param {Partial<State>} changes */
async function go(changes) {
  if (await show({ ...state, ...changes, depth: state.depth + 1 })) history.pushState(null, "", address());
}

/** @param {number | undefined} plan */
const pick = (plan) => plan === undefined || go({ plan: plans[plan], before: "" });

/** The plan within the limits that is least by a measure. @param {(position: number[]) => number} distance */
function nearest(distance) {
  const distances = positions.map((position, plan) => (picture.isWithin[plan] ? distance(position) : Infinity));
  const plan = distances.reduce((best, own, index) => (own < distances[best] ? index : best), 0);
  return distances[plan] < Infinity ? plan : undefined;
}

/** To the next plan within the limits along one objective. @param {number} objective @param {number} direction */
function step(objective, direction) {
  const order = [...plans.keys()].filter((plan) => picture.isWithin[plan]);
  order.sort((a, b) => direction * (positions[a][objective] - positions[b][objective] || a - b));
  const place = order.indexOf(plans.indexOf(state.plan));
  const isPast = (/** @type {number} */ plan) => direction * (positions[plan][objective] - picture.marked[0][objective]) > 0;
  pick(place >= 0 ? order[place + 1] : (order.find(isPast) ?? order.at(-1)));
}

/** When a drag is over: a plotted plan that is now outside the limits gives way to its nearest inside. */
function settleLimits() {
  history.replaceState(null, "", address());
  if (picture.isWithin[plans.indexOf(state.plan)] !== false) return;
  pick(nearest((position) => Math.hypot(...position.map((own, k) => own - picture.marked[0][k]))));
}

strips.forEach(({ canvas, handles }, k) => {
  /** @param {number[]} steps */
  const limit = (steps) => {
    state.limits[k] = steps.sort((a, b) => a - b);
    drawPlots();
  };
  /** @param {PointerEvent} event */
  const stepAt = (event) => {
    const box = canvas.getBoundingClientRect();
    return Math.round(STEPS * clamp((event.clientX - box.x) / box.width, 0, 1));
  };
  let start = 0;
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    start = stepAt(event);
  });
  canvas.addEventListener("pointermove", (event) => canvas.hasPointerCapture(event.pointerId) && limit([start, stepAt(event)]));
  canvas.addEventListener("pointerup", (event) => {
    // A click without a drag asks for at least that much.
    limit([start, stepAt(event) === start ? STEPS : stepAt(event)]);
    settleLimits();
  });
  for (const handle of handles) {
    handle.addEventListener("input", () => limit(handles.map((own) => own.valueAsNumber)));
    handle.addEventListener("change", settleLimits);
  }
});

/** @param {boolean} takesOut @param {boolean} putsIn */
function change(takesOut, putsIn) {
  const sites = sitesNow().filter((site) => !takesOut || site !== Number(leaving.value));
  go({ plan: [...sites, ...(putsIn ? [entering.value] : [])].join("."), before: state.plan });
}

const clicks = {
  swap: () => change(true, true),
  add: () => change(false, true),
  remove: () => change(true, false),
  pin: () => go({ pinned: state.pinned ? "" : state.plan }),
  back: () => history.back(),
  previous: () => step(state.axes[0], -1),
  next: () => step(state.axes[0], 1),
  clear: () => {
    state.limits = noLimits();
    drawPlots();
    settleLimits();
  },
};
for (const [id, act] of Object.entries(clicks)) byId(id).addEventListener("click", act);

byId("summary").addEventListener("click", ({ target }) => {
  if (target instanceof HTMLButtonElement) go({ plan: target.dataset.plan, before: state.plan });
});
for (const list of [across, up]) {
  list.addEventListener("change", () => {
    state.axes = [across.selectedIndex, up.selectedIndex];
    history.replaceState(null, "", address());
    drawPlots();
  });
}
entering.addEventListener("change", markEntering);

scatter.addEventListener("click", ({ offsetX, offsetY }) => {
  const place = scatterPlace(scatter, picture, state.axes);
  pick(nearest((position) => Math.hypot(place(position)[0] - offsetX, place(position)[1] - offsetY)));
});
scatter.addEventListener("keydown", (event) => {
  const way = ["ArrowLeft", "ArrowRight", "ArrowDown", "ArrowUp"].indexOf(event.key);
  if (way < 0) return;
  event.preventDefault();
  step(state.axes[Math.floor(way / 2)], way % 2 === 0 ? -1 : 1);
});

document.addEventListener("mapclick", (event) => {
  const { x, y, pixel } = /** @type {CustomEvent} */ (event).detail;
  const taken = sitesNow();
  // A plan's own marks are larger than the candidates' dots.
  const reach = front.sites.map((at, site) => Math.hypot(at[0] - x, at[1] - y) / pixel - (taken.includes(site) ? 9 : 0));
  const site = reach.reduce((best, own, index) => (own < reach[best] ? index : best), 0);
  const list = taken.includes(site) ? leaving : entering;
  if (reach[site] > CLICK_REACH || ![...list.options].some((own) => own.value === String(site))) return;
  list.value = String(site);
  if (list === entering) markEntering();
});

addEventListener("popstate", () => show((state = stateInAddress())));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawPlots);
new ResizeObserver(drawPlots).observe(scatter);
// An address from another run may name a plan that this one refuses.
if (!(await show(state))) await show({ ...state, plan: front.start.join("."), pinned: "", before: "" });
