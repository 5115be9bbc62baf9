// Reads the frames of a run on the map at any time: the density of cases, and the front.

import { clamp, create } from "../dom.js";

/** @param {string} text It holds the differences from one byte to the next. */
function decode(text) {
  const steps = atob(text.replaceAll("_", "/"));
  const bytes = new Uint8Array(steps.length);
  for (let k = 0; k < steps.length; k++) bytes[k] = (bytes[k - 1] ?? 0) + steps.charCodeAt(k);
  return bytes;
}

export class MapFrames {
  /** @param {PackedPlane} packed */
  constructor(packed) {
    this.packed = packed;
    this.shades = decode(packed.shades);
    this.depth = new Int8Array(decode(packed.depth).buffer);
    this.canvas = create("canvas", { width: packed.columns, height: packed.rows });
    this.pixels = new ImageData(packed.columns, packed.rows);
    this.level = new Float32Array((packed.columns + 2) * (packed.rows + 2));
  }

  /** @type {(time: number) => {first: number, second: number, share: number}} */
  around(time) {
    const { t } = this.packed;
    const first = clamp(
      t.findLastIndex((each) => each <= time),
      0,
      Math.max(t.length - 2, 0),
    );
    const second = Math.min(first + 1, t.length - 1);
    return { first, second, share: clamp((time - t[first]) / (t[second] - t[first]) || 0, 0, 1) };
  }

  /**
   * Paints a pixel for each cell, south first. Its opacity is the root of the relative density.
   * @type {(time: number, colour: number[]) => HTMLCanvasElement}
   */
  cases(time, [red, green, blue]) {
    const { first, second, share } = this.around(time);
    const { peaks, highest, columns, rows } = this.packed;
    const [size, { data }] = [columns * rows, this.pixels];
    const [before, after] = [(1 - share) * peaks[first], share * peaks[second]];
    for (let k = 0; k < size; k++) {
      const [one, other] = [this.shades[first * size + k], this.shades[second * size + k]];
      data[4 * k] = red;
      data[4 * k + 1] = green;
      data[4 * k + 2] = blue;
      data[4 * k + 3] = Math.sqrt((before * one * one + after * other * other) / highest);
    }
    this.canvas.getContext("2d")?.putImageData(this.pixels, 0, 0);
    return this.canvas;
  }

  /**
   * Traces the swept land and its edge by marching squares, in cells from the south-west corner.
   * @type {(time: number) => {swept: Path2D, front: Path2D}}
   */
  region(time) {
    const { first, second, share } = this.around(time);
    const { columns, rows } = this.packed;
    const [{ level, depth }, size, stride] = [this, columns * rows, columns + 2];
    for (let row = 0; row < rows + 2; row++) {
      for (let column = 0; column < stride; column++) {
        const k = clamp(row - 1, 0, rows - 1) * columns + clamp(column - 1, 0, columns - 1);
        const between = (1 - share) * depth[first * size + k] + share * depth[second * size + k];
        level[row * stride + column] = between + 1e-3;
      }
    }
    const [swept, front] = [new Path2D(), new Path2D()];
    for (let row = 0; row <= rows; row++) {
      let run = 0;
      for (let column = 0; column <= columns + 1; column++) {
        const k = row * stride + column;
        const [a, b, c, d] = [level[k], level[k + 1], level[k + stride + 1], level[k + stride]];
        const inside = column > columns ? 0 : +(a > 0) + +(b > 0) + +(c > 0) + +(d > 0);
        if (inside === 4) {
          run++;
          continue;
        }
        if (run) swept.rect(column - run - 0.5, row - 0.5, run, 1);
        run = 0;
        if (inside) addSquare(swept, front, column - 0.5, row - 0.5, [a, b, c, d]);
      }
    }
    return { swept, front };
  }
}

const CORNERS = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];

/** @type {(swept: Path2D, front: Path2D, x: number, y: number, levels: number[]) => void} */
function addSquare(swept, front, x, y, levels) {
  const start = levels.findIndex((level) => level > 0);
  swept.moveTo(x + CORNERS[start][0], y + CORNERS[start][1]);
  for (let side = start; side < start + 4; side++) {
    const [from, to] = [side % 4, (side + 1) % 4];
    const [[x0, y0], [x1, y1]] = [CORNERS[from], CORNERS[to]];
    if (levels[from] > 0 !== levels[to] > 0) {
      const share = levels[from] / (levels[from] - levels[to]);
      const [across, up] = [x + x0 + share * (x1 - x0), y + y0 + share * (y1 - y0)];
      swept.lineTo(across, up);
      if (levels[from] > 0) front.moveTo(across, up);
      else front.lineTo(across, up);
    }
    if (levels[to] > 0) swept.lineTo(x + x1, y + y1);
  }
}
