// The clock: play, pause, scrub and speed. Playing asks nothing of the server.

import { byId, clamp, createSlider, onAction } from "./dom.js";
import { emit, on, state } from "./state.js";

const RUN_MS = 10_000; // at normal speed
const HOLD_MS = 1200; // on the last frame, before starting again
const SCRUB_STEPS = 200;

const scrubber = createSlider("scrub", "Time", SCRUB_STEPS);
let share = 0;
let held = 0;
let request = null;

const duration = () => state.result?.frames[0].t.at(-1) ?? 0;
export const currentTime = () => share * duration();
export const prefersStillness = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

function announce() {
  const decimals = clamp(2 - Math.floor(Math.log10(duration() || 1)), 0, 10);
  const text = `t = ${currentTime().toFixed(decimals)} ${state.result?.units.time ?? ""}`.trim();
  byId("clock").textContent = text;
  scrubber.value = share * SCRUB_STEPS;
  if (request === null) scrubber.setAttribute("aria-valuetext", text);
}

export function seek(to) {
  share = clamp(to, 0, 1);
  held = 0;
  announce();
  if (state.result) emit("time", currentTime());
}

function tick(before, now) {
  request = requestAnimationFrame((next) => tick(now, next));
  const elapsed = clamp(now - before, 0, 250);
  if (share < 1) seek(share + (elapsed * Number(byId("speed").value)) / RUN_MS);
  else if ((held += elapsed) > HOLD_MS) seek(0);
}

export function setPlaying(playing) {
  cancelAnimationFrame(request);
  request = playing ? requestAnimationFrame((now) => tick(now, now)) : null;
  byId("play").setAttribute("aria-label", playing ? "Pause" : "Play");
  byId("play").dataset.playing = playing;
  announce();
}

/** From the start or, for those who ask for less motion, still and half-way through. */
export function restart() {
  seek(prefersStillness() ? 0.5 : 0);
  setPlaying(!prefersStillness());
}

export function startPlayer() {
  byId("scrubber").append(scrubber);
  scrubber.addEventListener("input", () => {
    const to = scrubber.valueAsNumber / SCRUB_STEPS;
    setPlaying(false);
    seek(to);
  });
  onAction("play", () => {
    if (request === null && share >= 1) seek(0);
    setPlaying(request === null);
  });
  on("result", announce);
  on("form", (action) => {
    if (request !== null && ["preset", "model", "habitat", "upload"].includes(action)) seek(0);
  });
}
