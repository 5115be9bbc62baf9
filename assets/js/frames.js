// Unpacks the frames of a run (see layouts/figures/profiles.py) and reads them at any time.

import { clamp } from "./dom.js";

function unpack(text, planes, frames, points) {
  const bytes = atob(text);
  const count = planes * frames * points;
  const levels = new Uint16Array(count);
  for (let row = 0; row < planes * frames; row++) {
    let running = 0;
    for (let at = row * points; at < (row + 1) * points; at++) {
      const folded = bytes.charCodeAt(at) | (bytes.charCodeAt(count + at) << 8);
      running += (folded >> 1) ^ -(folded & 1);
      levels[at] = running + (row % frames ? levels[at - points] : 0);
    }
  }
  return levels;
}

/** The value at `x` of the line through the points (xs, ys), searching on from `cursor.at`. */
export function interpolate(xs, ys, x, cursor = { at: 0 }) {
  while (cursor.at < xs.length - 2 && xs[cursor.at + 1] <= x) cursor.at++;
  const { at } = cursor;
  const share = clamp((x - xs[at]) / (xs[at + 1] - xs[at] || 1), 0, 1);
  return ys[at] + share * (ys[at + 1] - ys[at]);
}

export class Frames {
  constructor(packed) {
    Object.assign(this, packed);
    this.levels = unpack(packed.levels, packed.names.length + 1, packed.t.length, packed.points);
    this.end = packed.t.at(-1);
  }

  /** The positions, each compartment's densities and the fronts at time t. */
  at(t) {
    const last = this.t.length - 1;
    const place = last ? interpolate(this.t, [...this.t.keys()], t) : 0;
    const [before, share] = [Math.floor(place), place % 1];
    const after = Math.min(before + 1, last);
    const blend = (plane, stepBefore, stepAfter, origin) => {
      const start = (frame) => (plane * this.t.length + frame) * this.points;
      const [a, b] = [start(before), start(after)];
      const values = new Float64Array(this.points);
      for (let j = 0; j < this.points; j++) {
        values[j] =
          origin +
          (1 - share) * stepBefore * this.levels[a + j] +
          share * stepAfter * this.levels[b + j];
      }
      return values;
    };
    const x = blend(0, this.positionStep, this.positionStep, this.origin);
    const density = {};
    this.names.forEach((name, k) => {
      density[name] = blend(k + 1, this.densitySteps[k][before], this.densitySteps[k][after], 0);
    });
    const ends = [x[this.inner[0]], x[this.inner[1] - 1]];
    return { x, density, fronts: ends.slice(2 - this.fronts) };
  }

  peakOf(name) {
    return this.peaks[this.names.indexOf(name)] || 1;
  }

  /** One compartment on an even grid: z[place][frame]. */
  grid(name, [low, high], places) {
    const y = Array.from({ length: places }, (_, j) => low + ((j + 0.5) * (high - low)) / places);
    const z = y.map(() => new Array(this.t.length));
    this.t.forEach((t, frame) => {
      const { x, density } = this.at(t);
      const cursor = { at: 0 };
      for (let j = 0; j < places; j++) z[j][frame] = interpolate(x, density[name], y[j], cursor);
    });
    return { x0: 0, dx: this.end / (this.t.length - 1) || 1, y, z };
  }
}
