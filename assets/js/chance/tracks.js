// Unpacks the dots of a run (see layouts/chance/recording.py), and reads them between its frames.

import { clamp } from "../dom.js";

const LEAVING = 128; // This is added to the kind of a dot that is crossing the front.

/** @param {string} text */
export const bytesOf = (text) =>
  Uint8Array.from(atob(text.replaceAll("_", "/")), (letter) => letter.charCodeAt(0));

/** A track follows one dot, from the frame `first` to the frame `last`. */
export class Track {
  /**
   * @param {number} number
   * @param {number} first
   * @param {Uint8Array} kinds
   * @param {Float32Array[]} places These are its x and its y in each frame.
   */
  constructor(number, first, kinds, places) {
    this.number = number;
    this.first = first;
    this.last = first + kinds.length - 1;
    this.leaves = kinds[kinds.length - 1] >= LEAVING;
    this.kinds = kinds;
    this.places = places;
  }

  /** @param {number} frame */
  kindAt(frame) {
    return this.kinds[clamp(Math.round(frame), this.first, this.last) - this.first] % LEAVING;
  }

  /**
   * Returns x and y at any moment, on a Catmull-Rom spline through its places.
   * @param {number} frame
   */
  at(frame) {
    const end = this.last - this.first;
    const along = clamp(frame - this.first, 0, end);
    const [k, s] = [Math.floor(along), along % 1];
    return this.places.map((values) => {
      const [a, b] = [values[Math.max(k - 1, 0)], values[k]];
      const [c, d] = [values[Math.min(k + 1, end)], values[Math.min(k + 2, end)]];
      return b + (s * (c - a + s * (2 * a - 5 * b + 4 * c - d + s * (3 * (b - c) + d - a)))) / 2;
    });
  }
}

/** @type {(packed: PackedRun["tracks"]) => Track[]} */
export function tracksOf(packed) {
  const [starts, lengths, kinds] = [packed.starts, packed.lengths, packed.kinds].map(bytesOf);
  const places = Float32Array.from(new Int16Array(bytesOf(packed.levels).buffer));
  let at = 0;
  return Array.from(starts, (first, number) => {
    const [from, to] = [at, at + lengths[number]];
    const own = [0, kinds.length].map((axis) => places.subarray(axis + from, axis + to));
    for (const values of own) {
      for (let k = 0; k < values.length; k++) values[k] *= packed.units[first + k];
    }
    at = to;
    return new Track(number, first, kinds.subarray(from, to), own);
  });
}
