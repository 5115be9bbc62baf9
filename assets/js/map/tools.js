// Each tool makes a shape from a stroke. A stroke of one point gives a shape of the usual size.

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
const LARGEST_ON_EARTH = 0.05;
const COVERAGE = 0.8;
const IN_A_RIVER = 0.1;
const IN_A_TOWN = 2;
const TAP = 0.03; // A stroke that stays within this share of the map's size is a tap.

/** @typedef {{zoom?: number, isOnEarth?: boolean, first?: Outbreak}} Setting */

/** @type {(tool: string, stroke: Point[], plane: PackedPlane, setting?: Setting) => Shape} */
export function drawnWith(tool, stroke, plane, { zoom = 1, isOnEarth, first } = {}) {
  const [[x, y], seen] = [stroke[0], sizeOf(plane) / zoom];
  const isTap = stroke.every((point) => distance([x, y], point) < TAP * seen);
  const dragged = Math.max(distance([x, y], stroke[stroke.length - 1]), TAP * seen);
  const size = seen * Math.min(TOOLS[tool].size, isOnEarth ? LARGEST_ON_EARTH : 1);
  // On a real map, an outbreak is too small to be sized by eye.
  const isCopy = tool === "outbreak" && isOnEarth && first;
  const radius = isTap ? (isCopy ? Math.sqrt(first.a * first.b) : size) : dragged;
  const scale = (/** @type {number} */ factor) =>
    Object.fromEntries(plane.contacts.map((key) => [key, factor]));
  if (tool === "outbreak") return { x, y, a: radius, b: radius };
  if (tool === "town")
    return { name: "Town", scale: scale(IN_A_TOWN), points: disc([x, y], radius) };
  /** @type {Point[]} */
  const upright = [-1, 1].map((end) =>
    tool === "wall" ? [x, y + (end * plane.height) / 4] : [x, (end * plane.height) / 2],
  );
  const points = band(isTap ? upright : stroke, size, plane);
  if (tool === "wall") return { blocked: true, points };
  const name = TOOLS[tool].label;
  return tool === "belt"
    ? { name, vaccinate: COVERAGE, points }
    : { name, scale: scale(IN_A_RIVER), points };
}
