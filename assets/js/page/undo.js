// Undo, redo, Back and the link to Explore each open an earlier state as a link.

import { byId, store, targetOf, trigger } from "../dom.js";
import { state } from "../state.js";
import { dropUnwritten, linkAs, writeAddress } from "./address.js";
import { expectAddress, isSameStep, lastOutsideLessons, moveInHistory } from "./history.js";
import { addressOf } from "./links.js";
import { shortcutLetter } from "./locale.js";

/** @param {number} direction */
function restore(direction) {
  writeAddress(); // This remembers an edit that has not been sent yet.
  const there = moveInHistory(direction);
  if (!there) return;
  const view = isSameStep(there.view, state.view) ? state.view : there.view;
  store("link", addressOf({ ...there, view }));
}

export const undoOrRedo = () => restore(trigger() === "undo" ? -1 : 1);

// In a text box, these keys are the box's own.
addEventListener("keydown", (event) => {
  const key = shortcutLetter(event);
  const isOurs = (event.ctrlKey || event.metaKey) && !event.altKey && ["z", "y"].includes(key);
  if (!isOurs || !state.fields.v || targetOf(event).matches("[type=text], textarea")) return;
  event.preventDefault();
  restore(key === "y" || event.shiftKey ? 1 : -1);
});

addEventListener("popstate", () => {
  if (!state.fields.v) return;
  dropUnwritten();
  expectAddress();
  store("link", location.search + location.hash);
});

// Explore returns to the work that was left, even after a lesson.
addEventListener("click", (event) => {
  const link = targetOf(event).closest("nav a");
  const prefix = byId("shell")?.dataset.prefix;
  if (!(link instanceof HTMLAnchorElement) || link.pathname !== prefix) return;
  const work = lastOutsideLessons();
  if (work) link.href = linkAs(undefined, work);
});
