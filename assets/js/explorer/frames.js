// Unpacks the frames of a run (see layouts/figures/frames.py) and reads them at any time.

import { clamp } from "../dom.js";

/** @param {Packed} packed */
function unpack({ levels: text, names, t, points }) {
  const [bytes, rows] = [atob(text.replaceAll("_", "/")), (names.length + 1) * t.length];
  const levels = new Uint16Array(rows * points);
  for (let row = 0; row < rows; row++) {
    let running = 0;
    for (let at = row * points; at < (row + 1) * points; at++) {
      const folded = bytes.charCodeAt(at) | (bytes.charCodeAt(levels.length + at) << 8);
      running += (folded >> 1) ^ -(folded & 1);
      levels[at] = running + (row % t.length ? levels[at - points] : 0);
    }
  }
  return levels;
}

/**
 * Interpolates linearly between the points (xs, ys), searching on from `cursor.at`.
 * @type {(xs: number[], ys: number[], x: number, cursor?: {at: number}) => number}
 */
export function interpolate(xs, ys, x, cursor = { at: 0 }) {
  while (cursor.at < xs.length - 2 && xs[cursor.at + 1] <= x) cursor.at++;
  const { at } = cursor;
  const share = clamp((x - xs[at]) / (xs[at + 1] - xs[at] || 1), 0, 1);
  return ys[at] + share * (ys[at + 1] - ys[at]);
}

/** @type {(series: (number | null)[], share: number) => number} */
export function valueAt(series, share) {
  const place = share * (series.length - 1);
  const [before, after] = [series[Math.floor(place)] ?? NaN, series[Math.ceil(place)] ?? NaN];
  return before + (place % 1) * (after - before);
}

export class Frames {
  /** @param {Packed} packed */
  constructor(packed) {
    this.packed = packed;
    this.levels = unpack(packed);
  }

  /**
   * Returns the positions, each compartment's densities and the fronts at a time.
   * @param {number} time
   */
  at(time) {
    const { t, names, points, inner, fronts, origin, positionStep, densitySteps } = this.packed;
    const place = t.length > 1 ? interpolate(t, [...t.keys()], time) : 0;
    const [before, after, share] = [Math.floor(place), Math.ceil(place), place % 1];
    /** @type {(plane: number, stepBefore: number, stepAfter: number, offset?: number) => number[]} */
    const blend = (plane, stepBefore, stepAfter, offset = 0) => {
      const [a, b] = [before, after].map((frame) => (plane * t.length + frame) * points);
      const [weightA, weightB] = [(1 - share) * stepBefore, share * stepAfter];
      const values = [];
      for (let j = 0; j < points; j++) {
        values.push(offset + weightA * this.levels[a + j] + weightB * this.levels[b + j]);
      }
      return values;
    };
    const x = blend(0, positionStep, positionStep, origin);
    const density = Object.fromEntries(
      names.map((name, k) => [name, blend(k + 1, densitySteps[k][before], densitySteps[k][after])]),
    );
    return { x, density, fronts: [x[inner[0]], x[inner[1] - 1]].slice(2 - fronts) };
  }

  /**
   * Returns one compartment on an even grid, as a heatmap's trace has it.
   * @param {string} name
   * @param {number[]} range
   * @param {number} places
   */
  grid(name, [low, high], places) {
    const { t } = this.packed;
    const y = Array.from({ length: places }, (_, j) => low + ((j + 0.5) * (high - low)) / places);
    const z = t.map((time) => {
      const [{ x, density }, cursor] = [this.at(time), { at: 0 }];
      return y.map((place) => interpolate(x, density[name], place, cursor));
    });
    return { x0: 0, dx: t[t.length - 1] / (t.length - 1) || 1, y, z, transpose: true };
  }
}
