// Turns a place's coast and districts into paths, and tells what lies at a point.

import { create } from "../dom.js";

const SHADES = 7; // of the districts, by the logarithm of their density
const MOST_RATIO = 1000; // from the palest shade to the darkest

const probe = /** @type {CanvasRenderingContext2D} */ (create("canvas").getContext("2d"));

/** @type {(path: Path2D, point: Point) => boolean} */
export const covers = (path, [x, y]) => probe.isPointInPath(path, x, y, "evenodd");

export class Geography {
  /** @param {Place} place */
  constructor(place) {
    this.place = place;
    this.coast = place.coast ? new Path2D(place.coast) : null;
    this.districts = place.districts.map((each) => ({ ...each, shape: new Path2D(each.path) }));
    const densities = place.districts.map((each) => each.density);
    this.highest = Math.max(0, ...densities);
    this.lowest = Math.max(Math.min(this.highest, ...densities), this.highest / MOST_RATIO);
  }

  /** Returns a density's shade, from 0 to 1. */
  shadeOf(/** @type {number} */ density) {
    const share = Math.log(density / this.lowest) / Math.log(this.highest / this.lowest);
    return Number.isNaN(share) ? 0 : Math.round(Math.max(share, 0) * (SHADES - 1)) / (SHADES - 1);
  }

  /** @type {(point: Point) => boolean} */
  isLand(point) {
    return !this.coast || covers(this.coast, point);
  }

  /** @type {(point: Point) => District | undefined} */
  districtAt(point) {
    return this.districts.findLast(({ shape }) => covers(shape, point));
  }
}
