// Hosts are drawn as dots. Each dot has a fixed place and a fixed rank, which gives it a group
// from the groups' shares there. So every group has its true share of the dots.

import { rounded } from "../dom.js";

export const SPACING = 12; // This many pixels lie between dots, unless a square would have too many.
export const MOST_DOTS = 3000;
export const MOST_ZOOM = 4;
/** A dot's size is in spacings. A group is named once it has the `least` share somewhere. */
export const LOOKS = {
  healthy: { size: 0.15, opacity: 0.55, least: 0.04 },
  ill: { size: 0.29, opacity: 1, least: 1e-5 },
  past: { size: 0.23, opacity: 0.95, least: 0.01 },
};
/** @type {CrowdGroup} */
export const VACCINATED = {
  name: "#vaccinated",
  members: [],
  label: "Vaccinated",
  shade: "vaccinated",
  part: "healthy",
};
const PLASTIC = 1.324717957244746;

/** @type {(n: number) => number} */
const noise = (n) => Math.abs(Math.sin(n * 12.9898) * 43758.5453) % 1;

/** @type {Float32Array | undefined} */
let sequence;

/**
 * Returns x, y and a rank for each dot, all between 0 and 1. The places are Roberts's R2 sequence,
 * of which any first part is evenly spread, with a jitter that hides its lattice.
 */
export function spread() {
  if (sequence) return sequence;
  sequence = new Float32Array(3 * MOST_DOTS * MOST_ZOOM ** 2);
  for (let at = 0, n = 1; at < sequence.length; at += 3, n++) {
    const jitter = 0.16 / Math.sqrt(n);
    sequence[at] = (n / PLASTIC + jitter * noise(at)) % 1;
    sequence[at + 1] = (n / (PLASTIC * PLASTIC) + jitter * noise(at + 1)) % 1;
    sequence[at + 2] = noise(at + 2);
  }
  return sequence;
}

/**
 * Returns the group of a dot with this rank, which is past the last if the dot is nobody.
 * @type {(rank: number, shares: number[]) => number}
 */
export function groupAt(rank, shares) {
  let [k, below] = [0, shares[0]];
  while (k < shares.length && rank >= below) below += shares[++k];
  return k;
}

/** @type {(groups: CrowdGroup[]) => Sketch["dots"]} */
export const emptyDots = (groups) =>
  groups.map(({ shade, part }) => ({ colour: shade, opacity: LOOKS[part].opacity, places: [] }));

/** @type {(values: number[]) => number} */
export const sumOf = (values) => values.reduce((sum, value) => sum + value, 0);

// Making a formatter costs far more than using it.
const THREE_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

/** @type {(value: number) => string} */
export const number = (value) =>
  Math.abs(value) < 1e-4 ? String(rounded(value)) : THREE_DIGITS.format(value);
