// What each tool draws from a stroke. A stroke of one point gives a shape of the usual size.

import { band, disc, distance, sizeOf } from "./shapes.js";

/** @type {Record<string, {label: string, hint: string, size: number}>} Sizes are shares of the map's. */
export const TOOLS = {
  outbreak: {
    label: "Outbreak",
    hint: "Tap to place an outbreak, or drag out its size.",
    size: 0.1,
  },
  wall: { label: "Wall", hint: "Drag to draw a wall. Nothing crosses it.", size: 0.02 },
  river: { label: "River", hint: "Drag to draw a river, where contacts are rare.", size: 0.07 },
  belt: { label: "Vaccine belt", hint: "Drag to draw a belt of vaccinated land.", size: 0.16 },
  town: { label: "Town", hint: "Tap to place a town, where contacts are frequent.", size: 0.1 },
};
const COVERAGE = 0.8;
const IN_A_RIVER = 0.1;
const IN_A_TOWN = 2;
const TAP = 0.03; // of the map's size: a stroke that stays this near its start is a tap

/** @type {(tool: string, stroke: Point[], film: PlaneFilm) => Shape} */
export function drawnWith(tool, stroke, film) {
  const [[x, y], size] = [stroke[0], TOOLS[tool].size * sizeOf(film)];
  const isTap = stroke.every((point) => distance([x, y], point) < TAP * sizeOf(film));
  const dragged = Math.max(distance([x, y], stroke[stroke.length - 1]), TAP * sizeOf(film));
  const radius = isTap ? size : dragged;
  const scale = (/** @type {number} */ factor) =>
    Object.fromEntries(film.contacts.map((key) => [key, factor]));
  if (tool === "outbreak") return { x, y, a: radius, b: radius };
  if (tool === "town")
    return { name: "Town", scale: scale(IN_A_TOWN), points: disc([x, y], radius) };
  /** @type {Point[]} */
  const upright = [-1, 1].map((end) =>
    tool === "wall" ? [x, y + (end * film.height) / 4] : [x, (end * film.height) / 2],
  );
  const points = band(isTap ? upright : stroke, size, film);
  if (tool === "wall") return { blocked: true, points };
  const name = TOOLS[tool].label;
  return tool === "belt"
    ? { name, vaccinate: COVERAGE, points }
    : { name, scale: scale(IN_A_RIVER), points };
}
