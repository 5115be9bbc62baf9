// The charts' scale and span of time are part of the view, and the server draws to them.

import { clamp, rounded, trigger } from "../dom.js";
import { state } from "../state.js";
import { currentTime } from "./player.js";
import { setView } from "./view.js";

const FRAMES_IN_VIEW = 4 / 200; // A smaller share of the run shows nothing more.

/** @type {(from: number, to: number) => void} */
const zoomTo = (from, to) =>
  setView({ "plot.from": String(rounded(from, 4)), "plot.to": String(rounded(to, 4)) });

export const unzoom = () => setView({ "plot.from": "", "plot.to": "" });

export function changeScale() {
  const { picture, view } = state;
  if (trigger() === "log-scale") return setView({ "plot.scale": view["plot.scale"] ? "" : "log" });
  if (trigger() === "zoom-out" || !picture) return unzoom();
  const [from, to] = picture.span;
  const width = Math.max((to - from) / 2, FRAMES_IN_VIEW * picture.axisEnd);
  const start = clamp(clamp(currentTime(), from, to) - width / 2, 0, picture.axisEnd - width);
  zoomTo(start, start + width);
}

export function zoomToDrag() {
  const change = /** @type {Json} */ (dash_clientside.callback_context.triggered[0].value);
  if (change?.["xaxis.range[0]"] === undefined) return;
  zoomTo(Math.max(change["xaxis.range[0]"], 0), change["xaxis.range[1]"]);
}
