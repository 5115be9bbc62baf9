// Keeps the part of the map that is in view, and fits it to a box.

import { clamp } from "../dom.js";

/** @typedef {{zoom: number, x: number, y: number}} Camera Its x and y are the middle of the view. */
/**
 * The view is this rectangle of pixels, and `scale` is in pixels to a unit of distance.
 * @typedef {{left: number, top: number, width: number, height: number, scale: number, x: number, y: number}} Fit
 */

const MOST_ZOOM = 32;
const KEY_LINES = 1.7; // The key under the map is this many lines high.

/** @type {Camera} */
export const camera = { zoom: 1, x: 0, y: 0 };

/**
 * A map with a coast fills the box. The view never leaves the map in a direction that it fills.
 * @type {(plane: PackedPlane, size: number[], type: number, from?: Camera) => Fit}
 */
export function fitOf(plane, [boxWidth, boxHeight], type, from = camera) {
  const room = [boxWidth - 2, boxHeight - KEY_LINES * type - 2].map((side) => Math.max(side, 1));
  const scale = from.zoom * Math.min(room[0] / plane.width, room[1] / plane.height);
  const [[width, x], [height, y]] = [plane.width, plane.height].map((side, axis) => {
    const slack = Math.max(side - room[axis] / scale, 0) / 2;
    const shown = plane.place.coast ? room[axis] : Math.min(room[axis], scale * side);
    return [shown, clamp([from.x, from.y][axis], -slack, slack)];
  });
  const [left, top] = [1 + (room[0] - width) / 2, 1 + (room[1] - height) / 2];
  return { left, top, width, height, scale, x, y };
}

/** @type {(fit: Fit) => DOMMatrix} */
export const toScreen = ({ left, top, width, height, scale, x, y }) =>
  new DOMMatrix([scale, 0, 0, -scale, left + width / 2 - scale * x, top + height / 2 + scale * y]);

/**
 * Magnifies the view about a point of the map, which stays where it is on the screen.
 * @type {(from: Camera, factor: number, about: Point) => Camera}
 */
export function zoomed(from, factor, [x, y]) {
  const zoom = clamp(from.zoom * factor, 1, MOST_ZOOM);
  const kept = from.zoom / zoom;
  return { zoom, x: x + kept * (from.x - x), y: y + kept * (from.y - y) };
}
