// Previews a drag by callbacks/form/preview.py. One request is in flight, and the newest goes next.

import { all, byId, isLive, pause, setProps } from "../dom.js";
import { showPicture } from "../explorer/animation.js";
import { draw, soon } from "../explorer/graphs.js";
import { clock, hold } from "../explorer/player.js";
import { watch } from "../explorer/watching.js";
import { attempt } from "../network.js";
import { isCurrent, state } from "../state.js";

const COSTLY_MS = 200; // Such a solve is worth caching, in case the drag ends on it.
const CROWDED_MS = 1500;

/** @type {Promise<void> | null} */
let asking = null;
let isCrowded = false;
let isWanted = false;
let lastMs = 0;
/** @type {Fields} For these fields, the server has kept the run without measures. */
let lastWhole = {};

const isOfMeasure = (/** @type {string} */ key) => /^i\d+\./.test(key);

/** Returns whether Dash's own answer is there, which a late preview must not replace. */
const hasArrived = () => Boolean(state.picture?.isWhole && isCurrent(state.picture.fields));

async function ask() {
  if (state.picture?.isWhole) lastWhole = state.picture.fields;
  const [fields, started] = [{ ...state.fields }, performance.now()];
  const { pinned, look } = state;
  const graphs = all(".overlay")
    .filter((layer) => watch(layer).isInView)
    .map((layer) => layer.dataset.graph);
  const keep = lastMs > COSTLY_MS && !isCrowded;
  const baseline = isCurrent(lastWhole, Object.keys(fields).filter(isOfMeasure));
  const response = await attempt(`${byId("shell").dataset.prefix}preview`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ fields, pinned, look, graphs, keep, baseline, share: clock.share }),
  });
  isWanted ||= !response;
  const reply = response?.ok && (await response.json().catch(() => null));
  if (!reply || hasArrived()) return;
  lastMs = performance.now() - started;
  isCrowded = reply.isCrowded;
  showPicture({ ...reply.picture, fields });
  // A map's first picture has no verdict.
  if (reply.summary) {
    const showSummary = () => setProps("summary", { children: reply.summary });
    if (isLive()) soon("summary", showSummary);
    else showSummary();
    byId("explorer").classList.add("previewed");
  }
  for (const [id, figure] of Object.entries(reply.figures)) soon(id, () => draw(id, figure));
}

async function keepAsking() {
  while (isWanted && !hasArrived()) {
    isWanted = false;
    await ask();
  }
}

export const isPreviewing = () => asking !== null;

export function preview() {
  isWanted = true;
  hold(true);
  byId("explorer").classList.remove("previewed");
  asking ??= keepAsking().finally(() => {
    asking = null;
  });
}

/** All the frames cost several previews, so on a crowded server they wait for a longer rest. */
export async function timeForAllFrames() {
  await asking;
  if (isCrowded) await pause(CROWDED_MS);
}
