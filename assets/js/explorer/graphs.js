// Draws in a dcc.Graph directly, for what changes too often to pass through Dash's store.

import { all, pause, setProps } from "../dom.js";
import { showLegend } from "./legends.js";

/** @type {Map<string, () => void>} */
export const waiting = new Map();
let isDrawing = false;

/**
 * Returns Plotly's own element within a dcc.Graph, once Plotly has loaded and drawn there.
 * @type {(id: string) => (Element & Figure) | null}
 */
export const plotIn = (id) =>
  /** @type {any} */ (all(`[id="${id}"] div`).find((each) => "layout" in each) ?? null);

/** @type {(id: string, figure: Figure) => void} */
export function draw(id, figure) {
  const plot = plotIn(id);
  if (plot) Plotly.react(plot, figure.data, { ...figure.layout, autosize: true });
  else setProps(id, { figure });
}

/**
 * Updates one element in each frame, so that the page stays responsive.
 * @type {(id: string, update: () => void) => Promise<void>}
 */
export async function soon(id, update) {
  waiting.set(id, update);
  if (isDrawing) return;
  isDrawing = true;
  while (waiting.size) {
    await new Promise(requestAnimationFrame);
    await pause(0); // The browser paints meanwhile.
    for (const [next, updateNext] of [...waiting].slice(0, 1)) {
      waiting.delete(next);
      updateNext();
    }
  }
  isDrawing = false;
}

/**
 * Plotly centres an upright title on its axis, and clips what a short chart has no room for.
 * This moves such a title into view, and narrows one that is longer than the chart is high.
 * @param {Element} plot
 */
function fitUprightTitles(plot) {
  const room = plot.getBoundingClientRect();
  for (const title of room.height ? all('text[transform^="rotate(-90"]', plot) : []) {
    title.removeAttribute("textLength");
    title.style.removeProperty("translate");
    if (title.getBoundingClientRect().height > room.height) {
      title.setAttribute("textLength", String(room.height));
      title.setAttribute("lengthAdjust", "spacingAndGlyphs");
    }
    const clipped = room.top - title.getBoundingClientRect().top;
    if (clipped > 0) title.style.translate = `0 ${clipped}px`;
  }
}

/** @type {WeakSet<Element>} */
const followed = new WeakSet();

/**
 * Gives each graph's legend to its card. docs/interfaces.md also promises Plotly's `data` and
 * `layout` on the element with a graph's id.
 * @param {ParentNode} root
 */
export function exposePlots(root = document) {
  for (const box of all(".plot:not(#map, #plane)", root)) {
    const expose = () => {
      const wrapper = all(":scope > div[id]", box).at(-1);
      if (!wrapper) return;
      for (const key of "data" in wrapper ? [] : /** @type {const} */ (["data", "layout"])) {
        Object.defineProperty(wrapper, key, { get: () => plotIn(wrapper.id)?.[key] });
      }
      /** @type {any} */
      const plot = wrapper.querySelector(".js-plotly-plot");
      if (!plot?.on || followed.has(plot)) return;
      followed.add(plot);
      const finish = () => {
        showLegend(box, plot);
        fitUprightTitles(plot);
      };
      plot.on("plotly_afterplot", finish);
      finish();
    };
    // Loading replaces the wrapper, and Plotly fills it later.
    new MutationObserver(expose).observe(box, { childList: true, subtree: true });
    expose();
  }
}
