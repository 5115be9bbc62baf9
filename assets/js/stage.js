// The pictures of a result, and what in them moves with the clock.

import { all, byId, isShown, onAction, rounded } from "./dom.js";
import { Frames } from "./frames.js";
import { drawMap } from "./map.js";
import { movePaths } from "./paths.js";
import { currentTime } from "./player.js";
import { animate, isDrawn, show } from "./plots.js";
import { on, setView, state } from "./state.js";

const YIELD_MS = 120;
const LABEL_MS = 250; // between updates of a hover label
const HEATMAP_PLACES = 160;

let runs = []; // the current run, then the pinned one
let drawnOutline = "";
let isInView = true;
let isPointedAt = false;
let labelTimer = null;

const periodAt = (t) => state.result.periods.findLast((period) => period.start <= t);

function uprights(places, top) {
  return {
    x: places.flatMap((x) => [x, x, null]),
    y: places.flatMap(() => [0, top, null]),
  };
}

/** The x and y of each trace of the profile figure at time t. */
function tracesAt(t) {
  const moments = runs.map((run) => run.at(t));
  const critical = periodAt(t).critical_size;
  return state.result.profiles.data.map(({ meta, y }) => {
    if (meta.role === "bar") return { x: [0, moments[0].density[meta.name][0]], y };
    if (meta.role === "front") return uprights(moments[0].fronts, meta.top);
    if (meta.role === "critical") {
      return uprights(critical ? [critical, -critical].slice(0, runs[0].fronts) : [], meta.top);
    }
    return { x: moments[meta.run].x, y: moments[meta.run].density[meta.name] };
  });
}

function profilesFigure() {
  const { data, layout } = state.result.profiles;
  const traces = tracesAt(currentTime());
  return { data: data.map((trace, k) => ({ ...trace, ...traces[k], uid: `p${k}` })), layout };
}

function withGrid({ data: [grid, ...lines], layout }) {
  const cells = runs[0].grid("I", layout.yaxis.range, HEATMAP_PLACES);
  return { data: [{ ...grid, ...cells }, ...lines], layout };
}

export function mapAt(element, t) {
  drawMap(element, runs[0], t, periodAt(t).critical_size, state.result);
}

function showRiskAt(t) {
  const [{ risk }, element] = [state.result, byId("risk-now")];
  if (!risk || !element) return;
  const place = (t / (runs[0].end || 1)) * (risk.length - 1);
  const [before, after] = [risk[Math.floor(place)], risk[Math.ceil(place)] ?? risk.at(-1)];
  const value = before + (place % 1) * (after - before);
  // Never round to 1 what is not 1.
  const digits = Math.abs(value - 1) < 0.005 ? 5 : 3;
  const text = value < 1000 ? value.toPrecision(digits) : String(rounded(value));
  element.textContent = before === null || after === null ? "none" : text;
}

/** The slow way to move the profiles, which their hover label needs. */
function updatePlotly() {
  clearTimeout(labelTimer);
  labelTimer = null;
  if (isDrawn("profiles")) animate("profiles", tracesAt(currentTime()));
}

function moveProfiles() {
  if (!isDrawn("profiles")) return;
  const element = byId("profiles");
  const isRead = isPointedAt || element.querySelector(".hoverlayer > *");
  if (!movePaths(element, tracesAt(currentTime()))) updatePlotly();
  else if (isRead) labelTimer ??= setTimeout(updatePlotly, LABEL_MS);
}

function moveTo(t) {
  // A new result is about to replace this frame, and gets here sooner with the processor free.
  if (performance.now() - state.askedAt < YIELD_MS) return;
  showRiskAt(t);
  if (!isInView) return;
  if (byId("stage").dataset.view === "map") mapAt(byId("map"), t);
  else moveProfiles();
}

function showView() {
  const hasMap = Boolean(state.result?.hasMap);
  const view = hasMap && state.view.view === "map" ? "map" : "profile";
  byId("stage").dataset.view = view;
  byId("views").hidden = !hasMap;
  for (const button of all("#views button")) {
    button.setAttribute("aria-pressed", String(button.dataset.view === view));
  }
}

const outline = (figure) =>
  JSON.stringify(figure, (key, value) => (key === "range" || key === "top" ? undefined : value));

/** Moving the axes of the figure that is there takes half the time of drawing a new one. */
function showProfiles() {
  const [element, { profiles }] = [byId("profiles"), state.result];
  const canReuse = isDrawn("profiles") && isShown(element) && outline(profiles) === drawnOutline;
  drawnOutline = outline(profiles);
  if (!canReuse) return show("profiles", profilesFigure);
  const axes = Object.entries(profiles.layout).filter(([, axis]) => axis.range);
  const layout = Object.fromEntries(axes.map(([name, { range }]) => [`${name}.range`, range]));
  Plotly.relayout(element, layout).then(moveProfiles);
}

function showResult() {
  const { result } = state;
  runs = result.frames.map((packed) => new Frames(packed));
  showView();
  byId("mini-verdict").textContent = result.headline;
  byId("mini-verdict").dataset.outcome = result.outcome;
  byId("stage-title").textContent = result.timeline.heatmap
    ? "Who is where"
    : "Who is in each group";
  byId("tab-speed").hidden = !runs[0].fronts;
  showProfiles();
  for (const [id, figure] of Object.entries(result.timeline)) {
    byId(`${id}-card`).hidden = !figure;
    show(id, figure && (() => (id === "heatmap" ? withGrid(figure) : figure)));
  }
  refresh();
}

function refresh() {
  if (!state.result) return;
  showRiskAt(currentTime());
  if (isShown(byId("map"))) mapAt(byId("map"), currentTime());
}

export function startStage() {
  on("result", showResult);
  on("time", moveTo);
  on("theme", refresh);
  on("view", () => {
    showView();
    if (state.result) show("profiles", profilesFigure);
    refresh();
  });
  onAction("view", ({ view }) => setView({ view: view === "map" ? view : "" }));
  byId("profiles").addEventListener("pointerenter", () => {
    isPointedAt = true;
    updatePlotly();
  });
  byId("profiles").addEventListener("pointerleave", () => (isPointedAt = false));
  new IntersectionObserver((entries) => {
    isInView = entries.at(-1).isIntersecting;
    if (state.result) moveTo(currentTime());
  }).observe(byId("stage"));
}
