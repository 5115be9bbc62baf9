// The clock plays, pauses and seeks. Playing asks nothing of the server.

import { byId, clamp, inputById, setProps, showNumber, targetOf } from "../dom.js";
import { state } from "../state.js";
import { dateAt } from "./dates.js";

export const RUN_MS = 10_000; // A run takes this long at normal speed.
const REST_MS = 1200; // The last frame stays this long before the run starts again.
const LONGEST_STEP_MS = 250;
const TEXT_MS = 80; // Each new text costs a layout, and nobody reads faster than this.

/** It sends "tick" whenever it moves, starts or stops, and "text" when numbers are to be written. */
export const clock = Object.assign(new EventTarget(), {
  share: 0,
  isPlaying: false,
  isHeld: false,
  pace: 1, // A picture may slow the clock, or hasten it.
});
let rested = 0;
let request = 0;
let writtenAt = 0;
let writtenShare = 0;

export const currentTime = () => clock.share * (state.picture?.duration ?? 0);

/** Returns a time, by default the one on the clock, in words such as "Day 12.5", or as a date. */
export function clockText(share = writtenShare) {
  const { picture } = state;
  if (picture?.dates) return dateAt(picture.dates, share);
  const decimals = clamp(2 - Math.floor(Math.log10(picture?.duration || 1)), 0, 10);
  const now = (share * (picture?.duration ?? 0)).toFixed(decimals);
  const unit = picture?.units.time ?? "";
  return /^days?$/i.test(unit) ? `Day ${now}` : `t = ${now} ${unit}`.trim();
}

export function showTime() {
  writtenShare = clock.share;
  const [scrubber, text] = [inputById("scrub"), clockText()];
  showNumber(byId("clock"), text);
  scrubber.valueAsNumber = clock.share * Number(scrubber.max);
  if (!clock.isPlaying) scrubber.setAttribute("aria-valuetext", text);
  writtenAt = performance.now();
  clock.dispatchEvent(new Event("text"));
}

/** @param {number} share */
function moveTo(share) {
  clock.share = clamp(share, 0, 1);
  rested = 0;
  if (!clock.isPlaying || share >= 1 || performance.now() - writtenAt > TEXT_MS) showTime();
  clock.dispatchEvent(new Event("tick"));
}

/** @type {(before: number, now: number) => void} */
function step(before, now) {
  request = requestAnimationFrame((next) => step(now, next));
  const elapsed = clamp(now - before, 0, LONGEST_STEP_MS);
  if (clock.isHeld || !state.picture) return;
  rested += elapsed;
  const speed = clock.pace * Number(inputById("speed").value);
  if (clock.share < 1) moveTo(clock.share + (elapsed * speed) / RUN_MS);
  else if (rested > REST_MS) moveTo(0);
}

/** @type {(isPlaying: boolean, from?: number) => void} */
export function setPlaying(isPlaying, from = clock.share) {
  cancelAnimationFrame(request);
  if (isPlaying) request = requestAnimationFrame((now) => step(now, now));
  clock.isPlaying = isPlaying;
  byId("play").setAttribute("aria-label", isPlaying ? "Pause" : "Play");
  byId("play").dataset.playing = String(isPlaying);
  byId("explorer").classList.toggle("playing", isPlaying);
  writtenAt = -Infinity;
  moveTo(from);
  setProps("scrub", { value: inputById("scrub").value }); // Dash would restore its old value.
}

export const togglePlaying = () =>
  setPlaying(!clock.isPlaying, !clock.isPlaying && clock.share >= 1 ? 0 : clock.share);

/** Plays from the start or, for those who ask for less motion, pauses half-way through. */
export function restart() {
  const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
  setPlaying(!isStill, isStill ? 0.5 : 0);
}

export function rewind() {
  if (clock.isPlaying) moveTo(0);
}

/**
 * The clock stands still during a drag, when the page has only the one moment.
 * @param {boolean} isHeld
 */
export function hold(isHeld) {
  clock.isHeld = isHeld;
}

export function seekToClick() {
  const click = /** @type {Json} */ (dash_clientside.callback_context.triggered[0].value);
  if (state.picture) setPlaying(false, click.points[0].x / state.picture.duration);
}

addEventListener("input", (event) => {
  const { id, valueAsNumber, max } = targetOf(event);
  if (id !== "scrub") return;
  if (clock.isPlaying) setPlaying(false, valueAsNumber / Number(max));
  else moveTo(valueAsNumber / Number(max));
});
