import assert from "node:assert/strict";
import { test } from "node:test";
import { changed, frameOf, kindOf, tidied } from "../../assets/js/map/shapes.js";
import { drawnWith, TOOLS } from "../../assets/js/map/tools.js";

const plane = { width: 20, height: 20, contacts: ["transmission"] };
const wall = (points) => ({ points, blocked: true });

test("a tap with each tool makes a shape of that kind", () => {
  for (const tool of Object.keys(TOOLS)) {
    assert.equal(kindOf(drawnWith(tool, [[1, 2]], plane)), tool);
  }
});

test("a nearly straight stroke from edge to edge makes a rectangle with no gap at its ends", () => {
  const stroke = Array.from({ length: 40 }, (_, k) => [0.01 * (k % 2), k / 2 - 9.75]);
  const { points } = drawnWith("wall", stroke, plane);
  assert.equal(points.length, 4);
  assert.ok(points.every(([x, y]) => Math.abs(y) > 10 && Math.abs(Math.abs(x) - 0.2) < 0.02));
});

test("a zone is stretched and rotated about its middle, and then moved", () => {
  const zone = wall(JSON.parse("[[0, 0], [4, 0], [4, 2], [0, 2]]"));
  const moved = tidied(changed(zone, { stretch: [2, 1], turn: 90, by: [1, -1] }, plane), plane);
  assert.deepEqual(frameOf(moved, plane), { x: 3, y: 0, a: 1, b: 4 });
});

test("rounding never makes an outbreak vanish", () => {
  const outbreak = { x: 1.23456, y: 0, a: 1e-6, b: 2, angle: 0 };
  assert.deepEqual(tidied(outbreak, plane), { x: 1.23, y: 0, a: 0.01, b: 2 });
});

test("on a real map, a tap copies the first outbreak's size, and rounding keeps it", () => {
  const country = { ...plane, width: 1200, height: 1100 };
  const setting = { isOnEarth: true, first: { x: 0, y: 0, a: 0.5, b: 0.5 } };
  const outbreak = tidied(drawnWith("outbreak", [[100.123, 7]], country, setting), country);
  assert.deepEqual(outbreak, { x: 100.12, y: 7, a: 0.5, b: 0.5 });
});
