// Draws the server's figures with Plotly, in the page's colours, when they can be seen.

import { byId, create, isShown, nextFrame, pause } from "./dom.js";
import { emit, on, signature } from "./state.js";

const CONFIG = {
  displayModeBar: false,
  showSendToCloud: false,
  doubleClick: false,
  showTips: false,
};
const AT_ONCE = {
  transition: { duration: 0 },
  frame: { duration: 0, redraw: false },
  mode: "immediate",
};
const LONGEST_FRAME_MS = 250;

const figures = new Map(); // id → a function that makes the figure
const outdated = new Set();
const madeFor = new Map();
const animations = new Map();
const sizes = new WeakMap();
let isCatchingUp = false;

const PLOTLY = new URL("../plotly.min.js", import.meta.url);

export function fetchPlotly() {
  document.head.append(create("link", { rel: "preload", as: "script", href: PLOTLY }));
}

/** Plotly is most of the page's weight, so the verdict does not wait for it. */
export function loadPlotly() {
  const script = document.head.appendChild(create("script", { src: PLOTLY }));
  script.onload = catchUp;
  script.onerror = () => setTimeout(loadPlotly, 3000);
}

/** A copy of the figure with each var(--name) replaced by its value at `element`. */
export function themed(figure, element) {
  const style = getComputedStyle(element);
  const copy = (value) => {
    if (typeof value === "string" && /^var\(--[\w-]+\)$/.test(value)) {
      return style.getPropertyValue(value.slice(4, -1)).trim() || value;
    }
    if (!value || typeof value !== "object" || ArrayBuffer.isView(value)) return value;
    if (Array.isArray(value))
      return typeof value[0] === "number" && value.length > 2 ? value : value.map(copy);
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, copy(each)]));
  };
  const { data, layout } = copy(figure);
  const size = parseFloat(style.fontSize);
  Object.assign(layout.font, { family: style.fontFamily, size });
  for (const side in layout.margin) layout.margin[side] *= size / 13;
  for (const [key, axis] of Object.entries(layout))
    if (key.includes("axis")) axis.title.font = { size };
  for (const { line } of data) if (line) line.width *= size / 13;
  return { data, layout };
}

export const hasFigure = (id) =>
  figures.has(id) && (madeFor.get(id) ?? signature()) === signature();
export const isDrawn = (id) => figures.has(id) && !outdated.has(id);
export const figureOf = (id) => figures.get(id)();

const resizes = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (sizes.get(target) !== `${target.clientWidth} ${target.clientHeight}`)
      outdated.add(target.id);
  }
  catchUp();
});

/** As text, a legend takes less room than Plotly's and costs nothing in each frame. */
function moveLegend(data, layout, legend) {
  layout.showlegend = false;
  layout.margin.t = 6;
  const entries = data
    .filter((trace) => trace.showlegend !== false)
    .map(({ name, line }) => {
      const entry = create("span", { textContent: name });
      entry.style.setProperty(
        "--stroke",
        `${line.width}px ${line.dash === "dot" ? "dotted" : "solid"} ${line.color}`,
      );
      return entry;
    });
  legend.replaceChildren(...entries);
}

function draw(id) {
  const element = byId(id);
  if (!window.Plotly || !figures.has(id) || !isShown(element)) return;
  outdated.delete(id);
  const [width, height] = [element.clientWidth, element.clientHeight];
  sizes.set(element, `${width} ${height}`);
  const { data, layout } = themed(figureOf(id), element);
  if (byId(`${id}-legend`)) moveLegend(data, layout, byId(`${id}-legend`));
  Plotly.react(element, data, { ...layout, width, height }, CONFIG).then(() => emit("drawn", id));
}

/** One figure a frame, so that the page stays responsive. Hidden ones wait to be shown. */
async function catchUp() {
  if (isCatchingUp || !window.Plotly) return;
  isCatchingUp = true;
  try {
    for (;;) {
      await nextFrame();
      await new Promise(setTimeout); // after the browser has painted
      const id = [...outdated].find((each) => figures.has(each) && isShown(byId(each)));
      if (!id) break;
      // A frame still on its way to the old figure would be applied to the new one.
      await Promise.race([animations.get(id), pause(LONGEST_FRAME_MS)]);
      draw(id);
    }
  } finally {
    isCatchingUp = false;
  }
}

/** `make` returns the figure; null removes it. */
export function show(id, make) {
  if (!make) {
    figures.delete(id);
    return;
  }
  figures.set(id, make);
  outdated.add(id);
  resizes.observe(byId(id));
  catchUp();
}

/** Gives the traces of a drawn figure new points, and changes nothing else. */
export function animate(id, data) {
  // Interrupting a frame rejects its promise, which is no fault.
  animations.set(
    id,
    Plotly.animate(byId(id), { data }, AT_ONCE).catch(() => {}),
  );
}

/** Shows a figure that a tab made for this scenario; it is not offered for saving after that. */
export function showForNow(id, figure) {
  show(id, () => figure);
  madeFor.set(id, signature());
}

on("view", catchUp);
on("theme", () => {
  for (const id of figures.keys()) outdated.add(id);
  catchUp();
});
