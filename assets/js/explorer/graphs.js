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
      plot.on("plotly_afterplot", () => showLegend(box, plot));
      showLegend(box, plot);
    };
    // Loading replaces the wrapper, and Plotly fills it later.
    new MutationObserver(expose).observe(box, { childList: true, subtree: true });
    expose();
  }
}
