// The browser keeps one draft of a lesson, which all of its tabs share.

import { all, inputById, propsOf, say, setProps, store } from "../dom.js";
import { keep, recall } from "../page/storage.js";
import { isSame, mergeDrafts, stepsOf } from "./merging.js";

const DRAFT = "epifront-lesson";
const UNFINISHED_STEP = "epifront-lesson-step";

/** @type {Json | null} This is null until the tab is first opened. */
let draft = null;
/** @type {Json | null} Undo returns to this. */
let undone = null;
/** Storage may be closed or full, and then this page's draft is the newest. */
let isStored = true;

const newestDraft = () => (isStored && recall("localStorage", DRAFT)) || draft || {};
const stepBoxes = () => all("#maker-form [type=text], #maker-form textarea");

/** @param {Json} next */
function show(next) {
  if (next.title !== draft?.title) setProps("maker-name", { value: next.title ?? "" });
  draft = next;
  store("maker-draft", draft);
  store("maker-undone", undone);
}

/** @param {Fields | null} scenario It is null while the tab is closed. */
export function openDraft(scenario) {
  if (!scenario || draft) return;
  show(newestDraft());
  for (const [id, value] of Object.entries(recall("sessionStorage", UNFINISHED_STEP) ?? {})) {
    if (value && inputById(id)) setProps(id, { value });
  }
}

/** @param {{before: Json, after: Json, canUndo?: boolean}} change */
export function changeDraft({ before, after, canUndo }) {
  const newest = newestDraft();
  const merged = mergeDrafts(before, after, newest);
  if (canUndo) undone = newest;
  isStored = keep("localStorage", DRAFT, merged);
  show(merged);
}

/** @param {number | null} place The form replaces the step in this place, if there is one. */
export function labelAddButton(place) {
  say("maker-add", typeof place === "number" ? `Replace step ${place + 1}` : "Add this step");
}

/** Takes in what other tabs have done, so that neither Undo nor Replace destroys any of it. */
function followOtherTabs() {
  const newest = newestDraft();
  if (!draft || isSame(draft, newest)) return;
  undone &&= mergeDrafts(draft, undone, newest);
  const edited = stepsOf(draft)[propsOf("maker-editing").data];
  const place = stepsOf(newest).findIndex((step) => isSame(step, edited));
  if (edited) store("maker-editing", place < 0 ? null : place);
  show(newest);
}

// A page that was asleep has missed its "storage" events.
for (const name of ["storage", "pageshow", "focus"]) addEventListener(name, followOtherTabs);

addEventListener("pagehide", () => {
  const texts = stepBoxes().map(({ id }) => [id, inputById(id).value]);
  if (draft) keep("sessionStorage", UNFINISHED_STEP, Object.fromEntries(texts));
});

/** @type {(options: unknown, ...chosen: (string | undefined)[]) => void} */
export function showPicked(_options, ...chosen) {
  requestAnimationFrame(() => {
    all("#maker-form select").forEach(({ id }, k) => {
      const menu = /** @type {HTMLSelectElement & HTMLInputElement} */ (inputById(id));
      menu.value = chosen[k] ?? "";
      menu.selectedIndex = Math.max(menu.selectedIndex, 0);
    });
  });
}
