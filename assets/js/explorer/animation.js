// Draws the pictures of a result, and moves them with the clock. Playback interpolates the frames
// and paints a canvas behind a graph with fixed margins, only in boxes that are in view. Plotly
// draws the lines when it is paused.

import { byId, create, headcount, rounded, say, showNumber } from "../dom.js";
import { showPlane } from "../map/board.js";
import { state } from "../state.js";
import { paint } from "./canvas.js";
import { dateAt } from "./dates.js";
import { Frames, valueAt } from "./frames.js";
import { draw, soon, waiting } from "./graphs.js";
import { criticalPlaces } from "./land-sketch.js";
import { showLand, showTown } from "./map.js";
import { moveCursors, showFlags } from "./overlays.js";
import { clock, clockText, currentTime, hold, showTime } from "./player.js";
import { boxes, watch } from "./watching.js";

const TITLES = {
  map: "The outbreak from above",
  plane: "The outbreak from above",
  profile: "Who is where",
  arrival: "When it arrives",
  curve: "The epidemic curve",
  town: "Before it starts",
  run: "One run, case by case",
};
const LABEL_MS = 300; // During playback, a hover label is updated this often.
const HEATMAP_PLACES = 160;
const NEAR_ONE = 0.005;

/** @type {Frames[]} The current run comes first, and then the pinned one. */
let runs = [];
let isPlotlyHidden = false;
let hasContours = false;
/** @type {Figure | null} Plotly has yet to be given these profiles. */
let forPlotly = null;
let toldPlotlyAt = 0;
let isPointedAt = false;

/** @type {(picture: Picture, time?: number) => number} */
const criticalSize = ({ periods }, time = currentTime()) =>
  periods.findLast((period) => period.start <= time)?.critical_size ?? 0;

/** @type {(picture: Picture) => Figure} */
export const profilesNow = (picture) =>
  picture.plane ? picture.profiles : profilesAt(picture, runs, currentTime());

/**
 * Returns the profiles, with each trace filled for a time.
 * @type {(picture: Picture, runs: Frames[], time: number) => Figure}
 */
export function profilesAt(picture, runs, time) {
  const moments = runs.map((frames) => frames.at(time));
  const critical = criticalSize(picture, time);
  /** @type {(trace: Json) => Json} */
  function points({ meta: { role, name, run, top } = {}, x, y, x0, dx }) {
    if (picture.running) {
      const drawn = role === "curve" ? y.slice(0, Math.max((time - x0) / dx + 1, 0)) : y;
      return { x: x ?? Array.from(drawn, (_, k) => x0 + k * dx), y: drawn };
    }
    if (role === "density") return { x: moments[run].x, y: moments[run].density[name] };
    const { fronts } = moments[0];
    const places = role === "front" ? fronts : criticalPlaces(critical, fronts);
    return { x: places.flatMap((x) => [x, x, null]), y: places.flatMap(() => [0, top, null]) };
  }
  const { data, layout } = picture.profiles;
  return { data: data.map((trace) => ({ ...trace, ...points(trace) })), layout };
}

/** @type {(heatmap: Figure, picture: Picture) => Figure} */
export function withGrid({ data: [grid, ...lines], layout }, { mainCase, dates }) {
  const cells = runs[0].grid(mainCase, layout.yaxis.range, HEATMAP_PLACES);
  const days = dates && cells.z.map((_, k, { length }) => dateAt(dates, k / (length - 1 || 1)));
  const text = days ? cells.y.map(() => days) : undefined; // Plotly does not transpose texts.
  return { data: [{ ...grid, ...cells, text }, ...lines], layout };
}

/** @type {(picture: Picture) => import("./land-sketch.js").Scene} */
export const sceneNow = (picture) => ({
  picture,
  moment: runs[0].at(currentTime()),
  time: currentTime(),
  when: clockText(),
  critical: criticalSize(picture),
  isSecret: isPredicting(),
});

const isPredicting = () => byId("explorer").classList.contains("predicting");
const clearCanvas = () => paint(/** @type {HTMLCanvasElement} */ (byId("profiles-canvas")));

/**
 * Plotly ignores the opacity of a trace that has a fill.
 * @type {(figure: Figure) => Figure}
 */
export const unseen = ({ data, layout }) => ({
  data: data.map((trace) => ({ ...trace, opacity: 0, fill: "none" })),
  layout,
});

/**
 * At rest Plotly draws them. In playback and in a drag the canvas does, and Plotly keeps only its
 * axes and unseen traces for the hover label. In a drag, those follow once the lines are painted.
 * @type {(picture: Picture, isNew: boolean) => void}
 */
function drawProfiles(picture, isNew) {
  const [figure, isMoving] = [profilesNow(picture), clock.isPlaying || !picture.isWhole];
  paint(/** @type {HTMLCanvasElement} */ (byId("profiles-canvas")), isMoving ? figure : undefined);
  const isRead = isPointedAt && performance.now() - toldPlotlyAt > LABEL_MS;
  if (isMoving && isPlotlyHidden && !isNew && !isRead) return;
  forPlotly = isMoving ? unseen(figure) : figure;
  if (isPlotlyHidden && !picture.isWhole) requestAnimationFrame(() => setTimeout(tellPlotly));
  else tellPlotly();
  [isPlotlyHidden, toldPlotlyAt] = [isMoving, performance.now()];
}

function tellPlotly() {
  if (forPlotly) draw("profiles", forPlotly);
  forPlotly = null;
}

/** @param {number} value */
function showRisk(value) {
  // Never round to 1 what is not 1.
  const digits = Math.abs(value - 1) < NEAR_ONE ? 5 : 3;
  const text = value < 1000 ? value.toPrecision(digits) : String(rounded(value));
  showNumber(byId("risk-now"), Number.isNaN(value) ? "none" : text);
}

/** @param {Picture} picture */
function showRunningCounts({ running, isPeople }) {
  const box = byId("running-counts");
  if (!running) return;
  const counts = /** @type {const} */ ([
    ["infected now", running.ill],
    ["cases so far", running.cases],
  ]);
  counts.forEach(([label, series], k) => {
    if (!box.children[k]) box.appendChild(create("p")).append(create("b"), label);
    const value = valueAt(series, clock.share);
    showNumber(
      box.children[k].querySelector("b"),
      isPeople ? headcount(value) : `${rounded(value)}`,
    );
  });
}

/**
 * Names the main picture.
 * @type {(picture: Picture) => keyof typeof TITLES}
 */
export function viewOf({ usualView, isWhole }) {
  const { view, tab } = state.view;
  if (tab === "run" && !isPredicting()) return "run"; // chance/run.js paints it.
  if (usualView === "curve") return isPredicting() ? "town" : "curve";
  if (usualView !== "plane") return view === "map" || view === "profile" ? view : usualView;
  // A first picture has no arrival times, so the map stands in until there are some.
  return view === "arrival" && (isWhole || hasContours) && !isPredicting() ? view : "plane";
}

/** @type {(picture: Picture, view: keyof typeof TITLES) => void} */
function showView(picture, view) {
  const [explorer, isMap] = [byId("explorer"), view === "map" || view === "plane"];
  explorer.dataset.view = byId("animation").dataset.view = view;
  explorer.classList.toggle("on-map", Boolean(picture.plane));
  say("animation-title", TITLES[view]);
  byId("views").hidden = !picture.hasMap;
  byId("map-caption").hidden = view !== "map" || !criticalSize(picture, 0) || !picture.hasFront;
  byId("view-map").setAttribute("aria-pressed", String(isMap));
  for (const id of ["view-profile", "view-arrival"]) {
    byId(id).setAttribute("aria-pressed", String(!isMap));
  }
}

/**
 * Contours are slow to draw, so they wait until they are looked at.
 * @type {(picture: Picture, visible: boolean) => void}
 */
function showArrival({ profiles: { data, layout } }, visible) {
  const profiles = {
    data: data.map((trace) => ({ ...trace, visible })),
    layout: visible ? layout : {},
  };
  clearCanvas();
  soon("profiles", () => state.picture?.plane && draw("profiles", profiles));
  [isPlotlyHidden, hasContours] = [false, visible];
}

export function showMoment(isNew = false) {
  const { picture } = state;
  if (!picture) return;
  const view = viewOf(picture);
  const isStill = isNew || !clock.isPlaying;
  if (isNew || view !== byId("animation").dataset.view) showView(picture, view);
  moveCursors(picture, currentTime(), isStill);
  if (picture.plane) {
    if (view === "plane" && (isStill || watch(byId("plane")).isInView)) showPlane(picture, isNew);
    if (isNew && picture.isWhole) showArrival(picture, view === "arrival");
    return;
  }
  hasContours = false;
  if (picture.running) {
    // The whole curve is drawn once, and its cursor uncovers it.
    showTown(picture, clock.share, isStill);
    if (!isNew) return;
    clearCanvas();
    draw("profiles", picture.profiles);
    isPlotlyHidden = false;
    return;
  }
  if (view === "map") showLand(sceneNow(picture), isStill);
  const { isInView } = watch(byId("profiles-view"), isNew);
  if (isInView || (isStill && picture.isWhole)) drawProfiles(picture, isNew);
}

/** @param {Picture} picture */
export function showPicture(picture) {
  // A preview has too few frames for the heatmaps that are still waiting.
  for (const id of Object.keys(state.picture?.heatmaps ?? {})) waiting.delete(id);
  state.picture = picture;
  forPlotly = null;
  runs = picture.frames.map((packed) => new Frames(packed));
  hold(!(picture.isWhole || picture.canPlay));
  byId("explorer").classList.toggle("partial", !picture.isWhole);
  byId("mini-verdict").textContent = picture.headline;
  byId("mini-verdict").className = picture.ending;
  byId("mini-count").textContent = picture.ending === "undecided" ? "" : picture.casesInAll;
  if (picture.isWhole) waiting.clear();
  showTime();
  showFlags(picture);
  showMoment(true);
  for (const [id, heatmap] of Object.entries(picture.heatmaps)) {
    soon(id, () => draw(id, withGrid(heatmap, picture)));
  }
  dispatchEvent(new Event("pictureshown"));
}

clock.addEventListener("tick", () => showMoment());
clock.addEventListener("text", () => {
  const { picture } = state;
  if (picture?.risk) showRisk(valueAt(picture.risk, clock.share));
  if (picture) showRunningCounts(picture);
});
boxes.addEventListener("change", () => {
  // Printing has drawn everything in its own colours.
  if (!(clock.isPlaying || document.documentElement.matches(".on-paper"))) showMoment();
});
addEventListener("pointerover", ({ target, pointerType }) => {
  isPointedAt =
    pointerType !== "touch" && Boolean(byId("profiles")?.contains(/** @type {Node} */ (target)));
});
