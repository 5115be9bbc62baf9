// Plotly is the largest script and graphs are the slowest components, so nothing waits for them.
// Posters stand in (see layouts/document.py) while they are drawn, first those that are in view.

import { all, byId, create, isInView, pause, propsOf, setProps } from "../dom.js";
import { plotIn } from "../explorer/graphs.js";
import { backOff, OFFLINE } from "../network.js";

const ADDRESS = `${document.documentElement.dataset.assets}/plotly.min.js`;
const LONGEST_DRAWING_MS = 500;
const LONGEST_WAIT_MS = 3000;
const ANSWERING = "#explorer.solving, #controls[aria-busy]";

/** @type {Promise<unknown> | undefined} */
let loading;

/** Starts the download. The script runs later, when it holds nothing up. */
export function fetchPlotly() {
  const facts = { rel: "preload", as: "script", href: ADDRESS, fetchPriority: "low" };
  document.head.append(create("link", facts));
}

/**
 * Resolves once Plotly has run. dcc.Graph then uses it, and does not fetch its own.
 * @returns {Promise<unknown>}
 */
export function loadPlotly() {
  loading ??= new Promise((onload, onerror) => {
    document.head.append(create("script", { src: ADDRESS, onload, onerror }));
  }).catch(async () => {
    await backOff(OFFLINE);
    loading = undefined;
    return loadPlotly();
  });
  return loading;
}

/**
 * Resolves when Plotly has drawn in the box, and takes the poster away once that has any data.
 * @type {(box: HTMLElement, id: string) => Promise<void>}
 */
const drawnIn = (box, id) =>
  new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      if (plotIn(id)) resolve();
      if (!plotIn(id)?.data?.length) return;
      box.querySelector(".poster")?.remove();
      observer.disconnect();
    });
    observer.observe(box, { childList: true, subtree: true });
  });

/** @param {WithheldGraph} withheld */
async function mount({ box, graph }) {
  const { id } = graph.props;
  if (!byId(box)) return;
  // Callbacks and scripts have given their figures to the empty box meanwhile.
  const props = { ...graph.props, figure: propsOf(id).figure ?? graph.props.figure };
  const children = propsOf(box).children.map((/** @type {Json} */ child) =>
    child?.props?.id === id ? { ...graph, props } : child,
  );
  setProps(box, { children });
  await Promise.race([drawnIn(byId(box), id), pause(LONGEST_DRAWING_MS)]);
}

/** Lets an answer that the user is waiting for go first, unless that is slow to come. */
async function giveWay() {
  const until = performance.now() + LONGEST_WAIT_MS;
  do {
    await new Promise(requestAnimationFrame);
    await pause(0); // The browser paints meanwhile.
  } while (document.querySelector(ANSWERING) && performance.now() < until);
}

/** @param {WithheldGraph[]} graphs */
export async function mountGraphs(graphs) {
  if (!graphs.length) return;
  byId("shell").classList.add("drawing");
  await giveWay();
  await loadPlotly();
  const left = new Set(graphs);
  const isShown = (/** @type {WithheldGraph} */ { box }) => byId(box) && isInView(byId(box));
  while (left.size) {
    if (![...left].some(isShown)) await giveWay();
    const next = [...left].find(isShown) ?? [...left][0];
    left.delete(next);
    await mount(next);
  }
  byId("shell").classList.remove("drawing");
}

/** @param {HTMLElement} copy The server's copy of the page gives its posters to the live one. */
export function movePosters(copy) {
  for (const poster of all(".poster", copy)) byId(poster.parentElement?.id ?? "")?.prepend(poster);
}
