// Pans and zooms all the maps of a page together, and keeps their marks, names and scale bars legible.

/** @typedef {{ x: number, y: number }} Point */

const MOST_ZOOM = 60;
const ZOOM_STEP = 1.6;
// In pixels.
const MARGIN = 20;
const KEY_STEP = 60;
const LONGEST_BAR = 110;
const LETTER_WIDTH = 7;
const MARK_RADIUS = 10;
const CLICK_SLACK = 4;
const LEAST_ROUND_DOT = 1.25;
/** With less room than a square of this side for each site, marks shrink and lose their text. */
const LEAST_ROOM = 60;

/** The centre as a share of the whole map, which is the same for all maps. */
const view = { x: 0.5, y: 0.5, zoom: 1 };
// A reload and the next question keep the view; a file that was handed on starts afresh.
const memory = location.protocol === "http:" ? sessionStorage : undefined;
Object.assign(view, JSON.parse(memory?.getItem("view") ?? "{}"));

const maps = () => [.../** @type {NodeListOf<SVGSVGElement>} */ (document.querySelectorAll("svg.map"))];
const sizes = new ResizeObserver(() => drawAll());
let isDue = false;

/** @param {SVGSVGElement} map */
function frameOf(map) {
  const [width, height] = [Number(map.dataset.width), Number(map.dataset.height)];
  const box = map.getBoundingClientRect();
  const room = (/** @type {number} */ side) => Math.max(side - 2 * MARGIN, 1);
  const pixel = Math.max(width / room(box.width), height / room(box.height)) / view.zoom;
  const left = view.x * width - (box.width / 2) * pixel;
  const top = view.y * height - (box.height / 2) * pixel;
  return { width, height, box, pixel, left, top };
}

/** @typedef {ReturnType<typeof frameOf>} Frame */

/** @param {SVGSVGElement} map @param {Frame} frame */
function drawScale(map, { box, pixel, left, top }) {
  const cellLength = Number(map.dataset.cellLength);
  const longest = LONGEST_BAR * pixel * cellLength;
  const power = 10 ** Math.floor(Math.log10(longest));
  const length = power * ([5, 2].find((step) => step * power <= longest) ?? 1);
  const scale = map.querySelector(".scale");
  scale?.setAttribute("transform", `translate(${left + 10 * pixel} ${top + (box.height - 10) * pixel})`);
  scale?.querySelector("path")?.setAttribute("d", `M0 0h${length / cellLength}`);
  const amount = length.toLocaleString("en", { maximumSignificantDigits: 1 });
  scale?.querySelector("text")?.replaceChildren(`${amount} ${map.dataset.unit}`);
}

/**
 * A name stands right or left of its mark, or is hidden until a zoom makes room.
 * @param {SVGSVGElement} map @param {Frame} frame
 */
function placeNames(map, { box, pixel, left, top }) {
  // The sites that differ come last, and matter most.
  const sites = [.../** @type {NodeListOf<SVGElement>} */ (map.querySelectorAll(".site"))].reverse();
  const taken = sites.map((site) => {
    const x = (Number(site.dataset.x) - left) / pixel;
    return { from: x - MARK_RADIUS, to: x + MARK_RADIUS, y: (Number(site.dataset.y) - top) / pixel };
  });
  sites.forEach((site, index) => {
    const name = /** @type {Element} */ (site.querySelector(".name"));
    const { from, to, y } = taken[index];
    const width = LETTER_WIDTH * (name.textContent ?? "").length + 4;
    const right = { from: to, to: to + width, y };
    const isFree = (/** @type {typeof right} */ own) =>
      taken.every((other) => Math.abs(other.y - y) > 15 || other.to <= own.from || own.to <= other.from);
    const free = [right, { from: from - width, to: from, y }].filter(isFree);
    const place = free.find((own) => own.from >= 0 && own.to <= box.width);
    name.setAttribute("visibility", place ? "visible" : "hidden");
    name.setAttribute("text-anchor", place === right ? "start" : "end");
    name.setAttribute("x", place === right ? "14" : "-14");
    if (place) taken.push(place);
  });
}

function drawAll() {
  isDue = false;
  for (const [map, frame] of maps().map((own) => /** @type {const} */ ([own, frameOf(own)]))) {
    const { box, pixel, left, top } = frame;
    map.setAttribute("viewBox", `${left} ${top} ${box.width * pixel} ${box.height * pixel}`);
    map.style.setProperty("--pixel", String(pixel));
    // Dots grow with the map, but more slowly.
    const side = Math.max(frame.width, frame.height) / pixel;
    const growth = Math.min((side / 600) ** 0.4, 3);
    map.style.setProperty("--growth", String(growth));
    map.classList.toggle("fine", growth * parseFloat(map.style.getPropertyValue("--dot")) < LEAST_ROUND_DOT);
    map.classList.toggle("crowded", side < LEAST_ROOM * Math.sqrt(map.querySelectorAll(".site").length));
    map.querySelectorAll("pattern").forEach((own) => own.setAttribute("patternTransform", `rotate(45) scale(${pixel})`));
    drawScale(map, frame);
    placeNames(map, frame);
  }
}

/** @param {number} value @param {number} least @param {number} most */
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/**
 * Zooms about a point of the window, by default the map's centre, and then shifts by pixels.
 * @param {SVGSVGElement} map @param {number} factor @param {Point} shift @param {Point} [about]
 */
function move(map, factor, shift, about) {
  const { width, height, box, pixel } = frameOf(map);
  const zoom = clamp(view.zoom * factor, 1, MOST_ZOOM);
  const drift = 1 - view.zoom / zoom;
  const offset = about ? { x: about.x - box.x - box.width / 2, y: about.y - box.y - box.height / 2 } : { x: 0, y: 0 };
  view.x = clamp(view.x + ((offset.x * drift - shift.x) * pixel) / width, 0, 1);
  view.y = clamp(view.y + ((offset.y * drift - shift.y) * pixel) / height, 0, 1);
  view.zoom = zoom;
  memory?.setItem("view", JSON.stringify(view));
  if (!isDue) requestAnimationFrame(drawAll);
  isDue = true;
}

/** @param {SVGSVGElement} map @param {string} key @returns {boolean} Whether the key is the map's. */
function press(map, key) {
  /** @type {Record<string, [number, number, number]>} */
  const moves = {
    "+": [ZOOM_STEP, 0, 0],
    "=": [ZOOM_STEP, 0, 0],
    "-": [1 / ZOOM_STEP, 0, 0],
    0: [1, 0, 0],
    ArrowLeft: [1, KEY_STEP, 0],
    ArrowRight: [1, -KEY_STEP, 0],
    ArrowUp: [1, 0, KEY_STEP],
    ArrowDown: [1, 0, -KEY_STEP],
  };
  if (!Object.hasOwn(moves, key)) return false;
  if (key === "0") Object.assign(view, { x: 0.5, y: 0.5, zoom: 1 });
  const [factor, x, y] = moves[key];
  move(map, factor, { x, y });
  return true;
}

/** Drags, pinches and clicks. A click becomes a `mapclick`, with its cell. @param {SVGSVGElement} map */
function followPointers(map) {
  /** @type {Map<number, Point>} */
  const pointers = new Map();
  let travelled = 0;
  map.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
    map.setPointerCapture(event.pointerId);
    travelled = 0;
  });
  map.addEventListener("pointermove", (event) => {
    const [from, to] = [pointers.get(event.pointerId), { x: event.clientX, y: event.clientY }];
    if (!from) return;
    pointers.set(event.pointerId, to);
    travelled += Math.hypot(to.x - from.x, to.y - from.y);
    const other = [...pointers.values()].find((own) => own !== to);
    if (!other) return move(map, 1, { x: to.x - from.x, y: to.y - from.y });
    const [before, after] = [from, to].map((own) => Math.hypot(own.x - other.x, own.y - other.y) + 1);
    move(map, after / before, { x: 0, y: 0 }, other);
  });
  map.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  map.addEventListener("pointerup", (event) => {
    if (!pointers.delete(event.pointerId) || travelled > CLICK_SLACK) return;
    const { box, pixel, left, top } = frameOf(map);
    const detail = { x: left + (event.clientX - box.x) * pixel, y: top + (event.clientY - box.y) * pixel, pixel };
    map.dispatchEvent(new CustomEvent("mapclick", { detail, bubbles: true }));
  });
}

/** @param {SVGSVGElement} map */
function attach(map) {
  const controls = /** @type {HTMLElement} */ (map.nextElementSibling);
  controls.hidden = false;
  for (const button of controls.querySelectorAll("button")) {
    button.addEventListener("click", () => press(map, button.dataset.zoom ?? ""));
  }
  map.addEventListener("keydown", (event) => {
    if (!event.ctrlKey && !event.metaKey && !event.altKey && press(map, event.key)) event.preventDefault();
  });
  map.addEventListener("wheel", (event) => {
    // Where the page scrolls, the wheel is the page's until the map has been clicked.
    const scrolls = document.documentElement.scrollHeight > innerHeight;
    if (scrolls && !event.ctrlKey && document.activeElement !== map) return;
    event.preventDefault();
    const notches = event.deltaY / (event.deltaMode === 0 ? 120 : 3);
    move(map, ZOOM_STEP ** -clamp(notches, -1, 1), { x: 0, y: 0 }, { x: event.clientX, y: event.clientY });
  }, { passive: false });
  followPointers(map);
  sizes.observe(map);
}

/** For the maps that the page has now. */
export function attachMaps() {
  sizes.disconnect();
  maps().forEach(attach);
  drawAll();
}

// Pointing at a site, on a map or in a table, brings out its catchment.
document.addEventListener("pointerover", ({ target }) => {
  const site = target instanceof Element ? target.closest("[data-site]")?.getAttribute("data-site") : undefined;
  for (const outline of document.querySelectorAll("path.catchment")) {
    outline.classList.toggle("lit", outline.getAttribute("data-site") === site);
  }
});
matchMedia("print").addEventListener("change", drawAll);
attachMaps();
