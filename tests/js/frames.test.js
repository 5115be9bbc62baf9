import assert from "node:assert/strict";
import { test } from "node:test";
import { interpolate } from "../../assets/js/explorer/frames.js";

test("interpolation is linear between points, and level beyond the ends", () => {
  const at = (x) => interpolate([0, 1, 3], [10, 20, 0], x);
  assert.deepEqual([-1, 0, 0.5, 1, 2, 3, 4].map(at), [10, 10, 15, 20, 10, 0, 0]);
});

test("a repeated place, such as a front, is a step", () => {
  const [cursor, xs, ys] = [{ at: 0 }, [0, 1, 1, 2], [4, 4, 0, 0]];
  const values = [0.9, 1, 1.5].map((x) => interpolate(xs, ys, x, cursor));
  assert.deepEqual(values, [4, 0, 0]);
});
