// Draws the plans: a strip for each objective, and a scatter of two. Positions run from 0 (worst) to 1.

import { clamp } from "./maps.js";

/**
 * @typedef {object} Picture
 * @property {number[][]} positions Of each plan, in each objective.
 * @property {boolean[]} isWithin Whether each plan is within the limits.
 * @property {number[][]} limits The least and the greatest position allowed in each objective.
 * @property {number[][]} marked The positions of the plan shown, and of the one that it is set against.
 */

const BINS = 60;
/** The scatter's margins in pixels, for its labels. */
const [LEFT, BOTTOM, EDGE] = [18, 18, 8];

/** A cleared canvas in CSS pixels, with the page's colours. @param {HTMLCanvasElement} canvas */
function easel(canvas) {
  const { width, height } = canvas.getBoundingClientRect();
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  const style = getComputedStyle(canvas);
  const [ink, paper, even, rule, muted] = ["ink", "paper", "even", "rule", "muted"].map((name) =>
    style.getPropertyValue(`--${name}`),
  );
  return { pen, width, height, ink, paper, even, rule, muted };
}

/**
 * A disc for the plan shown, and a square for the other.
 * @param {ReturnType<typeof easel>} easel @param {[number, number][]} points
 */
function mark({ pen, ink, paper }, points) {
  for (const [place, [x, y]] of [...points.entries()].reverse()) {
    pen.beginPath();
    if (place === 0) pen.arc(x, y, 5.5, 0, 2 * Math.PI);
    else pen.rect(x - 4.5, y - 4.5, 9, 9);
    [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = place === 0 ? [ink, paper, 2] : [paper, ink, 2];
    pen.fill();
    pen.stroke();
  }
}

/** @param {HTMLCanvasElement} canvas @param {Picture} picture @param {number} objective */
export function drawStrip(canvas, { positions, isWithin, marked }, objective) {
  const own = easel(canvas);
  const { pen, width, height } = own;
  const [all, within] = [new Uint32Array(BINS), new Uint32Array(BINS)];
  positions.forEach((position, plan) => {
    const bin = clamp(Math.floor(position[objective] * BINS), 0, BINS - 1);
    all[bin] += 1;
    within[bin] += Number(isWithin[plan]);
  });
  const most = Math.max(...all);
  for (const [counts, colour] of /** @type {const} */ ([[all, own.rule], [within, own.even]])) {
    pen.fillStyle = colour;
    counts.forEach((count, bin) => {
      // The root keeps a bin of one plan in sight.
      const tall = count === 0 ? 0 : Math.max(2, height * Math.sqrt(count / most));
      pen.fillRect((bin * width) / BINS, height - tall, width / BINS - 0.5, tall);
    });
  }
  mark(own, marked.map((position) => [clamp(position[objective] * width, 10, width - 10), height / 2]));
}

/**
 * From a plan's positions to its place in the scatter, which spans the limits.
 * @param {HTMLCanvasElement} canvas @param {Picture} picture @param {number[]} axes Across, then up.
 * @returns {(position: number[]) => [number, number]}
 */
export function scatterPlace(canvas, { limits }, [across, up]) {
  const { width, height } = canvas.getBoundingClientRect();
  /** @param {number[]} position @param {number} k */
  const share = (position, k) => clamp((position[k] - limits[k][0]) / (limits[k][1] - limits[k][0] || 1), 0, 1);
  return (position) => [
    LEFT + share(position, across) * (width - LEFT - EDGE),
    EDGE + (1 - share(position, up)) * (height - BOTTOM - EDGE),
  ];
}

/**
 * @param {HTMLCanvasElement} canvas @param {Picture} picture @param {number[]} axes
 * @param {string[][]} ends The limits of each objective, as amounts.
 */
export function drawScatter(canvas, picture, axes, ends) {
  const { positions, isWithin, limits, marked } = picture;
  const own = easel(canvas);
  const { pen, width, height } = own;
  const place = scatterPlace(canvas, picture, axes);
  const isInView = (/** @type {number[]} */ own) => axes.every((k) => limits[k][0] <= own[k] && own[k] <= limits[k][1]);
  const size = positions.length > 1000 ? 2 : 4;
  for (const wanted of [false, true]) {
    pen.fillStyle = wanted ? own.muted : own.rule;
    for (const [x, y] of positions.filter((own, plan) => isWithin[plan] === wanted && isInView(own)).map(place)) {
      pen.fillRect(x - size / 2, y - size / 2, size, size);
    }
  }
  mark(own, marked.map(place));
  [pen.fillStyle, pen.font] = [own.muted, "10px system-ui, sans-serif"];
  /** @param {number} objective @param {number} from @param {number} to @param {number} line */
  const label = (objective, from, to, line) => {
    pen.textAlign = "left";
    pen.fillText(ends[objective][0], from, line);
    pen.textAlign = "right";
    pen.fillText(ends[objective][1], to, line);
  };
  label(axes[0], LEFT, width - EDGE, height - 3);
  pen.rotate(-Math.PI / 2);
  label(axes[1], BOTTOM - height, -EDGE, 10);
}
