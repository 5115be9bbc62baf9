// Plays one run in the main picture, on the explorer's own clock.

import { byId, clamp, create } from "../dom.js";
import { showMoment } from "../explorer/animation.js";
import { clock, clockText, currentTime, RUN_MS, restart } from "../explorer/player.js";
import { paintSketch, paletteOf } from "../explorer/sketches.js";
import { boxes, watch } from "../explorer/watching.js";
import { isCurrent, state } from "../state.js";
import { remarksOn, runSketch } from "./run-sketch.js";
import { tracksOf } from "./tracks.js";

const LIFE_MS = 2200; // While the cases are few, a typical one stays on the screen this long.
const ENDING_MS = 2500;
const CROWD = 120; // Each so many more cases add the first pace again.
const PACES = [0.12, 0.8];

/** @type {Recording | undefined} */
let recording;
/** @type {import("./run-sketch.js").Film | undefined} */
let film;
let frameMs = 0;
let wasOpen = false;

const isShown = () => byId("animation").dataset.view === "run";

/**
 * The clock is slow while each case can be followed by eye, and quick once the run is over.
 * @type {(run: PackedRun, frame: number) => number}
 */
function paceAt({ cases, perDot }, frame) {
  const [frames, shown] = [cases.length - 1, perDot.length - 1];
  if (frame > shown) return ((1 - shown / frames) * RUN_MS) / ENDING_MS || 1;
  const ill = cases[Math.round(frame)];
  // The longer a run has gone on, the less of it needs to be watched closely.
  const haste = 1 + ill / CROWD + (4 * frame) / frames;
  return clamp((haste * RUN_MS) / (frames * frameMs), PACES[0], PACES[1]);
}

function paint() {
  clock.pace = 1;
  if (!(film && isShown())) return;
  const [stage, frame] = [byId("run-stage"), currentTime() / film.run.step];
  clock.pace = paceAt(film.run, frame);
  const { width, height, type, isInView } = watch(stage, !clock.isPlaying);
  if (!(width && height) || (clock.isPlaying && !isInView)) return;
  const sketch = runSketch(film, frame, clockText(), { width, height, type });
  paintSketch(
    stage,
    sketch,
    paletteOf(document.documentElement.matches(".on-paper") ? "light" : "dark"),
  );
  const words = clock.isPlaying ? [] : sketch.labels.map(({ text }) => text);
  const label = ["One run, with its cases as dots", ...words].join(". ");
  if (stage.getAttribute("aria-label") !== label) stage.setAttribute("aria-label", label);
}

const markAge = () =>
  byId("run-stage").classList.toggle(
    "outdated",
    Boolean(recording && !isCurrent(recording.fields)),
  );

/** @param {Recording} arrived */
export function showRun(arrived) {
  const { run, refusal } = arrived;
  const isSame = run?.tracks.levels === recording?.run?.tracks.levels;
  const stage = byId("run-stage");
  [recording, film] = [arrived, undefined];
  markAge();
  byId("shell").classList.toggle("no-run", !run);
  stage.setAttribute("role", run ? "img" : "note");
  if (!run) return stage.replaceChildren(create("p", { textContent: refusal }));
  stage.querySelector("p")?.remove();
  const tracks = tracksOf(run.tracks);
  const lives = tracks.reduce((sum, { first, last }) => sum + last - first + 1, 0);
  film = { run, tracks, remarks: remarksOn(run, tracks) };
  frameMs = LIFE_MS / Math.max(lives / tracks.length || 1, 1);
  if (!isSame && isShown()) restart();
  paint();
}

addEventListener("viewchanged", () => {
  const isOpen = state.view.tab === "run";
  if (isOpen !== wasOpen) showMoment(true);
  wasOpen = isOpen;
  paint();
});
addEventListener("pictureshown", () => {
  markAge();
  paint();
});
clock.addEventListener("tick", paint);
boxes.addEventListener("change", paint);
