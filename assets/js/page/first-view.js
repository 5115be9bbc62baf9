// Starts the explorer from the state that came with it; see callbacks/explorer/arrival.py.

import { all, byId, pause, propsOf, store } from "../dom.js";
import { showPicture } from "../explorer/animation.js";
import { showLegend } from "../explorer/legends.js";
import { clock, rewind, setPlaying } from "../explorer/player.js";
import { startExplorer } from "../explorer/view.js";
import { askForFrames, load, showChecked } from "../form/editing.js";
import { showSpeed } from "../form/traits.js";
import { showControls, showStep } from "../lessons/steps.js";
import { followModel } from "../model/editor.js";
import { offerWritten } from "../model/saved-drafts.js";
import { isCurrent, state } from "../state.js";
import { isSameStep } from "./history.js";

const POLL_MS = 20;

/**
 * The server does not know the theme, so it has left each colour as a variable of the style sheet.
 * @type {(picture: Picture) => Picture}
 */
function inTheme(picture) {
  const style = getComputedStyle(document.documentElement);
  const colour = (/** @type {string} */ _whole, /** @type {string} */ name) =>
    JSON.stringify(style.getPropertyValue(name).trim());
  const profiles = JSON.stringify(picture.profiles).replace(/"var\((--[\w-]+)\)"/g, colour);
  return { ...picture, profiles: JSON.parse(profiles) };
}

/**
 * Shows the state on whichever copy of the page is there, and asks nothing of the server.
 * @type {(start: ExplorerStart, picture: Picture | null, share: number) => void}
 */
function arrange({ loaded, checked, step, isPredicting, legends }, picture, share) {
  state.picture = null;
  offerWritten(loaded.fields.model, loaded.writtenName);
  showStep(step, isPredicting);
  load({ ...loaded, isChecked: true });
  showChecked(checked);
  showControls(checked);
  startExplorer();
  if (!picture) return;
  for (const [id, figure] of Object.entries(legends)) showLegend(byId(`${id}-box`), figure);
  setPlaying(clock.isPlaying, share);
  showPicture(picture);
  showSpeed(picture);
  byId("explorer").classList.add("previewed");
}

/** @param {ExplorerStart} start */
export function showFirstView(start) {
  all("#map > .poster")[0]?.remove();
  addEventListener("pictureshown", () => leaveFirstView(start));
  arrange(start, start.picture ? inTheme(start.picture) : null, start.share);
  if (state.view.lesson && start.picture?.canPlay) rewind(); // A step's words follow the run.
}

/**
 * The picture plays on. The fields start again from the link's, and `replay` changes them.
 * @type {(start: ExplorerStart, replay: () => void) => Promise<void>}
 */
export async function goLive(start, replay) {
  arrange(start, state.picture, clock.share);
  followModel(start.loaded);
  store("look", state.look); // It is in place already, but its callbacks have yet to hear of it.
  replay();
  // An everyday figure that was typed is about to change the fields.
  while (byId("controls").matches("[aria-busy]")) await pause(POLL_MS);
  askForFrames(Object.keys(start.checked.errors).length === 0);
}

let isFirstResult = true;

/**
 * The posters and the title are true only of the scenario that the page arrived with.
 * @param {ExplorerStart} start
 */
function leaveFirstView({ loaded, picture: first }) {
  const { picture, view } = state;
  if (!picture) return;
  const isOther = !isCurrent(loaded.fields) || !isSameStep(view, loaded.view ?? {});
  if (isOther) for (const poster of all(".poster")) poster.remove();
  const isPainted = (clock.isPlaying || !picture.isWhole) && picture.frames.length > 0;
  all("#profiles-box > .poster")[0]?.classList.toggle("axes-only", isPainted);
  if (!picture.isWhole) return;
  if (isFirstResult && view.lesson && !first?.canPlay) rewind();
  if (isOther || !isFirstResult) {
    const words = view.lesson ? propsOf("lesson-title").children : picture.headline;
    document.title = `${words} · Epifront`;
  }
  isFirstResult = false;
}
