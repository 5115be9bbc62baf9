// What lies over each time plot: the time cursor, and a movable flag for each intervention.

import { all, byId, clamp, create, rounded } from "./dom.js";
import { setFields } from "./editing.js";
import { currentTime, seek, setPlaying } from "./player.js";
import { on, state } from "./state.js";

const TIME_PLOTS = ["fronts", "risk", "totals", "heatmap", "speeds"];
const KEY_STEPS = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  PageDown: -10,
  PageUp: 10,
};

const overlays = new Map(); // plot id → { layer, cursor, width, end }

const timeAt = ({ layer, width, end }, event) =>
  end * clamp((event.clientX - layer.getBoundingClientRect().left) / width, 0, 1);

function moveCursors(t) {
  for (const { cursor, width, end } of overlays.values()) {
    cursor.style.transform = `translateX(${(width * t) / end}px)`;
  }
}

function placeFlag(flag, { end }, t) {
  flag.style.left = `${100 * Math.min(t / end, 1)}%`;
  flag.setAttribute("aria-valuenow", t);
  flag.setAttribute("aria-valuemax", Math.max(end, t));
}

function makeFlag(overlay, number) {
  const flag = create("div", { className: "flag", tabIndex: 0, textContent: number });
  flag.setAttribute("role", "slider");
  flag.setAttribute("aria-valuemin", 0);
  const moveTo = (t) => {
    placeFlag(flag, overlay, rounded(t));
    setFields({ [`i${number}.t`]: String(rounded(t)) });
  };
  flag.addEventListener("pointerdown", (event) => flag.setPointerCapture(event.pointerId));
  flag.addEventListener("pointermove", (event) => {
    if (flag.hasPointerCapture(event.pointerId)) moveTo(timeAt(overlay, event));
  });
  flag.addEventListener("keydown", (event) => {
    const { end } = overlay;
    const stepped = Number(flag.getAttribute("aria-valuenow")) + (KEY_STEPS[event.key] * end) / 100;
    const t = { Home: 0, End: end }[event.key] ?? stepped;
    if (Number.isNaN(t)) return;
    event.preventDefault();
    moveTo(clamp(t, 0, end));
  });
  return flag;
}

/** Flags are kept between results, so that a drag or the focus survives each new one. */
function showFlags(overlay) {
  const { interventions } = state.result;
  const flags = all(".flag", overlay.layer);
  for (const spare of flags.splice(interventions.length)) spare.remove();
  interventions.forEach(({ t, name }, k) => {
    const flag = flags[k] ?? overlay.layer.appendChild(makeFlag(overlay, k + 1));
    flag.title = name || `Intervention ${k + 1}`;
    flag.setAttribute("aria-label", `Time of intervention ${k + 1} ${name}`.trim());
    if (state.isCurrent || !flags[k]) placeFlag(flag, overlay, t);
  });
}

function makeOverlay(plot) {
  const layer = create("div", { className: "overlay" });
  const overlay = { layer, cursor: layer.appendChild(create("div", { className: "cursor" })) };
  plot.on("plotly_click", ({ points }) => {
    setPlaying(false);
    seek(points[0].x / state.result.frames[0].t.at(-1));
  });
  plot.append(layer);
  return overlay;
}

function fit(id) {
  if (!TIME_PLOTS.includes(id)) return;
  const plot = byId(id);
  if (!overlays.has(id)) overlays.set(id, makeOverlay(plot));
  const { l, t, w, h } = plot._fullLayout._size; // Plotly has no public way to ask for this
  const overlay = Object.assign(overlays.get(id), { width: w, end: plot.layout.xaxis.range[1] });
  const box = { left: `${l}px`, top: `${t}px`, width: `${w}px`, height: `${h}px` };
  Object.assign(overlay.layer.style, box);
  showFlags(overlay);
  moveCursors(currentTime());
}

export function startOverlays() {
  on("drawn", fit);
  on("time", moveCursors);
}
