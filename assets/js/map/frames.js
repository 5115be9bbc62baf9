// Reads a run on the map at any time: the density of cases, the front, and when it arrives.

import { clamp, create } from "../dom.js";
import { traced } from "./contour.js";

const FADING_CELLS = 2; // A wave is drawn at least about this wide, so that it can be seen.

/** @param {string} text It holds the differences from one byte to the next. */
function decode(text) {
  const steps = atob(text.replaceAll("_", "/"));
  const bytes = new Uint8Array(steps.length);
  for (let k = 0; k < steps.length; k++) bytes[k] = (bytes[k - 1] ?? 0) + steps.charCodeAt(k);
  return bytes;
}

/** @typedef {{first: number, second: number, share: number}} Between */
/** @typedef {(time: number, between: Between, level: Float32Array, pixels: Uint8ClampedArray) => void} Filler */

/**
 * Returns what interpolates two pictures. A pixel's opacity is the root of the relative density.
 * @type {(pictures: PackedPictures, highest: number) => Filler}
 */
function fromPictures(pictures, highest) {
  const [shades, depth] = [decode(pictures.shades), new Int8Array(decode(pictures.depth).buffer)];
  return (_, { first, second, share }, level, pixels) => {
    const [before, after] = [(1 - share) * pictures.peaks[first], share * pictures.peaks[second]];
    for (let k = 0; k < level.length; k++) {
      const one = first * level.length + k;
      const other = second * level.length + k;
      const squared = before * shades[one] ** 2 + after * shades[other] ** 2;
      pixels[4 * k + 3] = Math.sqrt(squared / highest);
      level[k] = (1 - share) * depth[one] + share * depth[other] + 1e-3;
    }
  };
}

/**
 * Returns what shades each cell by the time since the front passed it.
 * @type {(wake: PackedWake, plane: PackedPlane, steps: Uint16Array) => Filler}
 */
function fromWake({ ages, cases }, { arrival: { step, never }, highest }, steps) {
  const gaps = [];
  for (let k = 1; k < steps.length; k += 7) {
    const gap = Math.abs(steps[k] - steps[k - 1]);
    if (gap && steps[k] < never && steps[k - 1] < never) gaps.push(gap);
  }
  const perCell = gaps.sort((a, b) => a - b)[Math.floor(0.75 * gaps.length)] ?? 1;
  const fading = Math.exp(-1 / (FADING_CELLS * perCell));
  const opacity = new Float32Array(never + 1); // This is by the age in steps.
  return (time, { first, second, share }, level, pixels) => {
    const density = cases[first].map((each, k) => (1 - share) * each + share * cases[second][k]);
    const now = time / step + 0.5;
    const oldest = Math.min(Math.floor(now), never);
    for (let age = 0, k = 0; age <= oldest; age++) {
      while (k < ages.length - 2 && ages[k + 1] < age * step) k++;
      const along = clamp((age * step - ages[k]) / (ages[k + 1] - ages[k]), 0, 1);
      const own = 255 * Math.sqrt((density[k] + along * (density[k + 1] - density[k])) / highest);
      opacity[age] = Math.max(own || 0, age ? fading * opacity[age - 1] : 0);
    }
    for (let age = oldest - 1; age >= 0; age--) {
      opacity[age] = Math.max(opacity[age], fading * opacity[age + 1]);
    }
    for (let k = 0; k < level.length; k++) {
      const isNever = steps[k] === never;
      level[k] = isNever ? -Infinity : now - steps[k];
      pixels[4 * k + 3] = isNever ? 0 : opacity[Math.max(oldest - steps[k], 0)];
    }
  };
}

export class MapFrames {
  /** @param {PackedPlane} packed */
  constructor(packed) {
    const { arrival, pictures, wake } = packed;
    const bytes = decode(arrival.steps); // All the high bytes come before the low ones.
    const count = bytes.length / 2;
    this.steps = new Uint16Array(count).map((_, k) => 256 * bytes[k] + bytes[count + k]);
    this.packed = packed;
    /** @type {Cells} */
    this.cells = pictures ?? arrival;
    this.fill = pictures
      ? fromPictures(pictures, packed.highest)
      : fromWake(/** @type {PackedWake} */ (wake), packed, this.steps);
    const { columns, rows } = this.cells;
    this.canvas = create("canvas", { width: columns, height: rows });
    this.pixels = new ImageData(columns, rows);
    this.level = new Float32Array(columns * rows);
    this.colour = "";
  }

  /** @type {(time: number) => Between} */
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
   * Returns the cases as a pixel for each cell, south first, and the swept land and its edge.
   * @type {(time: number, colour: string) => {cases: HTMLCanvasElement, swept: Path2D, front: Path2D}}
   */
  at(time, colour) {
    const { data } = this.pixels;
    if (colour !== this.colour) {
      const channels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
      for (let k = 0; k < data.length; k++) data[k] = channels[k % 4] ?? 0;
      this.colour = colour;
    }
    this.fill(time, this.around(time), this.level, data);
    this.canvas.getContext("2d")?.putImageData(this.pixels, 0, 0);
    return { cases: this.canvas, ...traced(this.level, this.cells) };
  }

  /**
   * Returns when the front reaches a point, or NaN if it does not, as `Maps.arrival_at` does.
   * @type {(point: Point) => number}
   */
  arrivalAt([x, y]) {
    const { west, south, dx, dy, columns, rows, step, never } = this.packed.arrival;
    const [across, up] = [(x - west) / dx - 0.5, (y - south) / dy - 0.5];
    if (across < -1 || across > columns || up < -1 || up > rows) return NaN;
    let [sum, reached] = [0, 0];
    for (const row of [Math.floor(up), Math.floor(up) + 1]) {
      for (const column of [Math.floor(across), Math.floor(across) + 1]) {
        const steps = this.steps[clamp(row, 0, rows - 1) * columns + clamp(column, 0, columns - 1)];
        const weight = (1 - Math.abs(up - row)) * (1 - Math.abs(across - column));
        if (steps < never) [sum, reached] = [sum + weight * steps, reached + weight];
      }
    }
    return reached >= 0.5 ? (step * sum) / reached : NaN;
  }
}
