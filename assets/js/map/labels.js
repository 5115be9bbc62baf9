// Places the names of zones and towns so that none covers another. Larger towns go first.

import { rounded } from "../dom.js";
import { frameOf } from "./shapes.js";
import { toScreen } from "./viewport.js";

/** @typedef {{left: number, top: number, right: number, bottom: number}} Box */
/** @typedef {Box & {text: string, font: string, dot?: {x: number, y: number, radius: number, town: Town}}} Label */

const LARGE_TOWNS = 5; // These are set in bold.
const AREA_FOR_A_TOWN = 62; // This much land is allowed for each, in squares of the type's size.
const FEWEST_TOWNS = 6;
const BUTTONS = [2.5, 7]; // The zoom buttons cover this much of a corner, in sizes of the type.
/** Where a name may stand from its dot, in the order of preference that maps usually have. */
const SIDES = [
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
];

/** @type {(a: Box, b: Box, gap: number) => boolean} */
const overlap = (a, b, gap) =>
  a.left < b.right + gap &&
  b.left < a.right + gap &&
  a.top < b.bottom + gap &&
  b.top < a.bottom + gap;

/** @type {(x: number, y: number, width: number, height: number) => Box} */
const around = (x, y, width, height) => ({
  left: x - width / 2,
  right: x + width / 2,
  top: y - height / 2,
  bottom: y + height / 2,
});

/** @type {(context: CanvasRenderingContext2D, scene: import("./painting.js").Scene, fit: import("./viewport.js").Fit, type: number) => Label[]} */
export function labelsOf(context, { frames: { packed }, drawing, style }, fit, type) {
  const matrix = toScreen(fit);
  /** @type {Label[]} */
  const labels = [];
  /** @type {Box[]} */
  const taken = [];
  const isFree = (/** @type {Box} */ box, gap = 0) =>
    !taken.some((each) => overlap(box, each, gap));
  const isInView = (/** @type {Box} */ { left, right, top, bottom }) =>
    left > fit.left &&
    right < fit.left + fit.width &&
    top > fit.top &&
    bottom < fit.top + fit.height;
  /** @type {(text: string, font: string) => number} */
  function widthOf(text, font) {
    context.font = font;
    return context.measureText(text).width;
  }

  for (const zone of drawing.zones.filter((each) => each.name)) {
    const { x, y } = matrix.transformPoint(labelPlace(zone, packed));
    const [share, font] = [Number(zone.vaccinate), `${type}px ${style.fontFamily}`];
    const text = share >= 0 ? `${zone.name} ${rounded(100 * share)}%` : String(zone.name);
    const inwards = (y > matrix.f ? -1.1 : 1.1) * type;
    let box = around(x, y, widthOf(text, font), type);
    while (!isFree(box)) box = { ...box, top: box.top + inwards, bottom: box.bottom + inwards };
    taken.push(box);
    labels.push({ ...box, text, font });
  }

  const [across, down] = BUTTONS.map((lines) => lines * type);
  taken.push(around(fit.left + fit.width - across / 2, fit.top + down / 2, across, down));
  const seen =
    Math.min(fit.width, fit.scale * packed.width) * Math.min(fit.height, fit.scale * packed.height);
  let room = Math.max(seen / (AREA_FOR_A_TOWN * type ** 2), FEWEST_TOWNS);
  for (const [rank, town] of packed.place.towns.entries()) {
    const { x, y } = matrix.transformPoint(town);
    const isLarge = rank < LARGE_TOWNS;
    const [size, radius] = isLarge ? [0.95 * type, 0.22 * type] : [0.84 * type, 0.16 * type];
    const spot = around(x, y, 2 * radius, 2 * radius);
    if (room < 1 || !isInView(spot) || !isFree(spot, 0.7 * type)) continue;
    const font = `${isLarge ? 600 : 400} ${size}px ${style.fontFamily}`;
    const [width, offset] = [widthOf(town.name, font), radius + 0.25 * type];
    const box = SIDES.map(([across, down]) =>
      around(x + across * (offset + width / 2), y + down * (offset + size / 2), width, size),
    ).find((each) => isInView(each) && isFree(each, 0.45 * type));
    if (!box) continue;
    taken.push(box, spot);
    labels.push({ ...box, text: town.name, font, dot: { x, y, radius, town } });
    room--;
  }
  return labels;
}

/**
 * Returns the middle of where a level line first crosses a zone, which is on it even if it bends.
 * @type {(zone: Zone, plane: PackedPlane) => DOMPointInit}
 */
function labelPlace(zone, plane) {
  const { x, y, a, b } = frameOf(zone, plane);
  const level = b > 2 * a ? y + 0.75 * b : y;
  const crossings = zone.points.flatMap(([x0, y0], k) => {
    const [x1, y1] = zone.points[(k + 1) % zone.points.length];
    return y0 > level !== y1 > level ? [x0 + ((level - y0) * (x1 - x0)) / (y1 - y0)] : [];
  });
  const [first, second] = crossings
    .map((each) => Math.min(Math.max(each, x - a), x + a))
    .sort((one, other) => one - other);
  return { x: (first + second) / 2 || x, y: level };
}
