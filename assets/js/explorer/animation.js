// Draws the pictures of a result, and moves them with the clock.

import { byId, isInView, rounded, showNumber } from "../dom.js";
import { showPlane } from "../map/board.js";
import { state } from "../state.js";
import { paint } from "./canvas.js";
import { Frames } from "./frames.js";
import { draw, soon, waiting } from "./graphs.js";
import { criticalPlaces, drawMap } from "./map.js";
import { moveCursors, showFlags } from "./overlays.js";
import { clock, currentTime, hold, showTime } from "./player.js";

const LABEL_MS = 300; // During playback, a hover label is updated this often.
const HEATMAP_PLACES = 160;
const NEAR_ONE = 0.005;

/** @type {Frames[]} The current run comes first, and then the pinned one. */
let runs = [];
let isPlotlyHidden = false;
let hasContours = false;
let toldPlotlyAt = 0;

/** @type {(picture: Picture, time?: number) => number} */
const criticalSize = ({ periods }, time = currentTime()) =>
  periods.findLast((period) => period.start <= time)?.critical_size ?? 0;

/** @type {(series: (number | null)[], share: number) => number} */
export function valueAt(series, share) {
  const place = share * (series.length - 1);
  const [before, after] = [series[Math.floor(place)] ?? NaN, series[Math.ceil(place)] ?? NaN];
  return before + (place % 1) * (after - before);
}

/** @type {(picture: Picture) => Figure} */
export const profilesNow = (picture) =>
  picture.plane ? picture.profiles : profilesAt(picture, runs, currentTime());

/**
 * Returns the profiles, with each trace filled for a time.
 * @type {(picture: Picture, runs: Frames[], time: number) => Figure}
 */
export function profilesAt(picture, runs, time) {
  const moments = runs.map((frames) => frames.at(time));
  const [critical, share] = [
    criticalSize(picture, time),
    Math.min(time / picture.duration || 0, 1),
  ];
  /** @type {(meta: Json) => Json} */
  function points({ role, name, run, top, row, values }) {
    if (role === "bar") return { x: [0, valueAt(values, share)], y: [row, row] };
    if (role === "density") return { x: moments[run].x, y: moments[run].density[name] };
    const { fronts } = moments[0];
    const places = role === "front" ? fronts : criticalPlaces(critical, fronts);
    return { x: places.flatMap((x) => [x, x, null]), y: places.flatMap(() => [0, top, null]) };
  }
  const { data, layout } = picture.profiles;
  return { data: data.map((trace) => ({ ...trace, ...points(trace.meta) })), layout };
}

/** @type {(heatmap: Figure, picture: Picture) => Figure} */
export function withGrid({ data: [grid, ...lines], layout }, { cases }) {
  const cells = runs[0].grid(cases.name, layout.yaxis.range, HEATMAP_PLACES);
  return { data: [{ ...grid, ...cells }, ...lines], layout };
}

/** @type {(element: HTMLElement, picture: Picture) => void} */
export const mapNow = (element, picture) =>
  drawMap(element, runs[0].at(currentTime()), criticalSize(picture), picture);

/**
 * Plotly ignores the opacity of a trace that has a fill.
 * @type {(figure: Figure) => Figure}
 */
export const unseen = ({ data, layout }) => ({
  data: data.map((trace) => ({ ...trace, opacity: 0, fill: "none" })),
  layout,
});

/**
 * At rest Plotly draws them. In playback the canvas does, and Plotly keeps only its axes and
 * unseen traces for the hover label.
 * @type {(picture: Picture, isNew: boolean) => void}
 */
function drawProfiles(picture, isNew) {
  const [figure, isMoving] = [profilesNow(picture), clock.isPlaying && picture.isWhole];
  paint(/** @type {HTMLCanvasElement} */ (byId("profiles-canvas")), isMoving ? figure : undefined);
  const isRead = byId("profiles").matches(":hover") && performance.now() - toldPlotlyAt > LABEL_MS;
  if (isMoving && isPlotlyHidden && !isNew && !isRead) return;
  draw("profiles", isMoving ? unseen(figure) : figure);
  [isPlotlyHidden, toldPlotlyAt] = [isMoving, performance.now()];
}

/** @param {number} value */
function showRisk(value) {
  // Never round to 1 what is not 1.
  const digits = Math.abs(value - 1) < NEAR_ONE ? 5 : 3;
  const text = value < 1000 ? value.toPrecision(digits) : String(rounded(value));
  showNumber(byId("risk-now"), Number.isNaN(value) ? "none" : text);
}

/** @param {Picture} picture */
function viewOf({ plane, hasMap, isWhole }) {
  const { view } = state.view;
  // A first picture has no arrival times, so the map stands in until there are some.
  const canShow = (isWhole || hasContours) && !byId("explorer").matches(".predicting");
  if (plane) return view === "arrival" && canShow ? view : "plane";
  return hasMap && view === "map" ? view : "profile";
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
  paint(/** @type {HTMLCanvasElement} */ (byId("profiles-canvas")), undefined);
  soon("profiles", () => state.picture?.plane && draw("profiles", profiles));
  [isPlotlyHidden, hasContours] = [false, visible];
}

export function showMoment(isNew = false) {
  const { picture } = state;
  if (!picture) return;
  const view = viewOf(picture);
  const isMap = view === "map" || view === "plane";
  if (isNew) {
    byId("animation").dataset.view = view;
    byId("explorer").classList.toggle("on-map", view === "plane");
    byId("views").hidden = !picture.hasMap;
    byId("view-map").setAttribute("aria-pressed", String(isMap));
    for (const id of ["view-profile", "view-arrival"]) {
      byId(id).setAttribute("aria-pressed", String(!isMap));
    }
  }
  if (picture.risk) showRisk(valueAt(picture.risk, clock.share));
  moveCursors(picture, currentTime());
  const isNeeded = isNew || !clock.isPlaying;
  if (!isNeeded && !isInView(byId("animation"))) return;
  if (picture.plane) {
    if (isMap) showPlane(picture, isNew);
    if (isNew && picture.isWhole) showArrival(picture, !isMap);
    return;
  }
  hasContours = false;
  if (isMap) mapNow(byId("map"), picture);
  if (!isMap || (isNeeded && picture.isWhole)) drawProfiles(picture, isNew);
}

/** @param {Picture} picture */
export function showPicture(picture) {
  // A preview has too few frames for the heatmaps that are still waiting.
  for (const id of Object.keys(state.picture?.heatmaps ?? {})) waiting.delete(id);
  state.picture = picture;
  runs = picture.frames.map((packed) => new Frames(packed));
  hold(!picture.isWhole);
  byId("explorer").classList.toggle("partial", !picture.isWhole);
  byId("explorer").classList.toggle("frontless", !picture.hasFront);
  byId("mini-verdict").textContent = picture.headline;
  byId("mini-verdict").className = picture.ending;
  if (picture.isWhole) waiting.clear();
  showTime();
  showFlags(picture);
  showMoment(true);
  for (const [id, heatmap] of Object.entries(picture.heatmaps)) {
    soon(id, () => draw(id, withGrid(heatmap, picture)));
  }
}

clock.addEventListener("tick", () => showMoment());
