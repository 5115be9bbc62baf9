// Converts between a slider's positions and values. The server places a slider that is new on the
// page, and tests/js/slider-cases.json holds both sides to the same positions.

import { clamp, rounded } from "../dom.js";

const ROUNDING = 1e-9; // This is a share of a slider's range.

/** @type {(slider: Slider, value: number) => number} */
export function shareOf({ low, high, log, reversed }, value) {
  const share = log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
  return reversed ? 1 - share : share;
}

/** @type {(slider: Slider, value: number) => number} */
export const positionOf = (slider, value) =>
  Math.round(slider.steps * clamp(shareOf(slider, value), 0, 1));

/**
 * Returns the text that a slider's position stands for.
 * @type {(slider: Slider, position: number) => string}
 */
export function textAt({ low, high, log, steps, whole, rest, reversed }, position) {
  const share = (reversed ? steps - position : position) / steps;
  const value = log ? low * (high / low) ** share : low + share * (high - low);
  if (whole) return String(high - low === steps ? low + position : Math.round(value));
  return (!log && Math.abs(value) < ROUNDING * (high - low) ? 0 : rounded(value)) + rest;
}
