// The phase map. The browser asks for one short batch after another, so closing the tab ends it.

import { ask } from "./channel.js";
import { byId, onAction, rounded, say } from "./dom.js";
import { setFields } from "./editing.js";
import { clearRange, hintRange, knobLabels, offerPair } from "./knobs.js";
import { showForNow } from "./plots.js";
import { on, signature, state } from "./state.js";
import { whileOpen } from "./tabs.js";

const AXES = ["x", "y"];

let map = null; // { key, axes, grid, figure }
let isCancelled = false;

function chosenAxes() {
  const value = (id) => byId(id).value;
  const entries = AXES.flatMap((axis) => [
    [axis, value(`phase-${axis}`)],
    [`${axis}Low`, value(`phase-${axis}-low`) || byId(`phase-${axis}-low`).placeholder],
    [`${axis}High`, value(`phase-${axis}-high`) || byId(`phase-${axis}-high`).placeholder],
    [`${axis}Scale`, value(`phase-${axis}-scale`)],
  ]);
  return Object.fromEntries(entries);
}

/** Moving along either axis leaves the map as it is; only its dot moves. */
function mapKey() {
  const axes = chosenAxes();
  return signature(axes.x, axes.y, "t_end") + JSON.stringify(axes);
}

function drawMap() {
  if (!map?.figure || map.key !== mapKey()) return;
  const { figure, axes } = map;
  const [x, y] = AXES.map((axis) => [state.result.knobs[axes[axis]]?.value]);
  const data = [...figure.data.slice(0, -1), { ...figure.data.at(-1), x, y }];
  showForNow("phase", { ...figure, data });
}

function showProgress(text, isRunning, isError = false) {
  say("phase-status", text, isError);
  byId("phase-toggle").textContent = isRunning ? "Cancel" : "Continue";
  byId("phase-toggle").parentElement.hidden = !isRunning && !isCancelled;
}

async function refine(isWanted) {
  if (isCancelled) return showProgress("Cancelled; this map is unfinished.", false);
  if (map?.key !== mapKey()) {
    map = { key: mapKey(), axes: chosenAxes(), fields: state.solvedFields, grid: "" };
    byId("phase-progress").value = 0;
    byId("phase").classList.add("outdated");
  }
  const mine = map;
  showProgress("Refining along the boundary…", true);
  while (!mine.done) {
    const reply = await ask(
      "phase",
      { fields: mine.fields, ...mine.axes, grid: mine.grid },
      isWanted,
    );
    if (!isWanted()) return;
    if (reply.refusal) return showProgress(reply.refusal, false, true);
    Object.assign(mine, { grid: reply.grid, done: reply.done, figure: reply.figures.phase });
    byId("phase-progress").value = reply.progress;
    byId("phase").classList.remove("outdated");
    drawMap();
  }
  showProgress("Finished, at 64 × 64.", false);
}

function loadPoint({ points: [point] }) {
  if (map.key !== mapKey()) return;
  setFields(
    Object.fromEntries(AXES.map((axis) => [map.axes[axis], String(rounded(point[axis], 4))])),
  );
}

function resetAxis(axis) {
  clearRange(`phase-${axis}`);
  hintRange(`phase-${axis}`, `phase-${axis}`);
  const knob = state.result.knobs[byId(`phase-${axis}`).value];
  byId(`phase-${axis}-scale`).value = knob.log ? "log" : "linear";
}

function offerAxes() {
  const before = chosenAxes();
  offerPair(
    knobLabels((_, key) => key in state.fields),
    ["phase-x", ["expansion", "transmission"]],
    ["phase-y", ["h0", "recovery"]],
  );
  for (const axis of AXES) {
    if (byId(`phase-${axis}`).value !== before[axis]) resetAxis(axis);
    else hintRange(`phase-${axis}`, `phase-${axis}`);
  }
  drawMap();
}

export function startPhaseMap() {
  const check = whileOpen("stop", () => mapKey() + isCancelled, refine);
  on("result", offerAxes);
  on("settled", () => {
    if (isCancelled && map?.key !== mapKey()) isCancelled = false;
  });
  on("drawn", (id) => {
    if (id !== "phase") return;
    byId(id).removeAllListeners("plotly_click");
    byId(id).on("plotly_click", loadPoint);
  });
  byId("panel-stop").addEventListener("change", ({ target }) => {
    if (!target.id.startsWith("phase-")) return;
    const axis = target.id.slice("phase-".length);
    if (AXES.includes(axis)) resetAxis(axis);
    isCancelled = false;
    check();
  });
  onAction("toggle-phase", () => {
    isCancelled = !isCancelled;
    check();
  });
}
