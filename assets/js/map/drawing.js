// The drawing, which lives in three of the form's fields, and the shape that is being worked on.

import { state } from "../state.js";
import { isZone, tidied } from "./shapes.js";

/** @typedef {{list: "outbreaks" | "zones", at: number}} Place */

/** It sends "change" whenever the drawing, the choice or the tool does. */
export const work = Object.assign(new EventTarget(), {
  tool: "",
  /** @type {Place | null} */
  chosen: null,
  /** @type {Shape | null} The chosen shape as it is during a drag. */
  draft: null,
  message: "",
  refusal: "", // the last message that was one
});

/** @param {Partial<typeof work>} changes */
export function update(changes) {
  Object.assign(work, changes);
  work.dispatchEvent(new Event("change"));
}

/** @type {Map<string, {text: string, items: Json[]}>} */
const parsed = new Map();
const isRing = (/** @type {unknown} */ ring) => Array.isArray(ring) && ring.every(Array.isArray);
/** @type {Record<string, (item: Json) => boolean>} */
const IS_SOUND = {
  outbreaks: (item) => ["x", "y", "a", "b"].every((key) => Number.isFinite(item?.[key])),
  zones: (item) => isRing(item?.points) && item.points.length > 0,
  outline: isRing,
};

/**
 * As the server has read it or, until it has, as typed. What is not sound shows the last that was.
 * @type {(key: string, picture: Picture) => Json[]}
 */
function listIn(key, { fields, plane }) {
  const checked = plane?.drawing[key] ?? "[]";
  const text = state.fields[key] === fields[key] ? checked : state.fields[key];
  if (parsed.get(key)?.text !== text) {
    let items = JSON.parse(checked);
    try {
      if (JSON.parse(text).every(IS_SOUND[key])) items = JSON.parse(text);
    } catch {
      // The form shows what is wrong with it.
    }
    parsed.set(key, { text, items });
  }
  return parsed.get(key)?.items ?? [];
}

/** @type {(picture: Picture) => Drawing} With the draft in its place. */
export function drawingOf(picture) {
  const lists = Object.keys(IS_SOUND).map((key) => [key, [...listIn(key, picture)]]);
  const drawing = Object.fromEntries(lists);
  if (work.chosen && work.draft) drawing[work.chosen.list][work.chosen.at] = work.draft;
  return drawing;
}

/** @type {() => Shape | undefined} */
export const chosenShape = () =>
  state.picture && work.chosen
    ? drawingOf(state.picture)[work.chosen.list][work.chosen.at]
    : undefined;

/** @type {(shape: Shape, picture: Picture) => Place} */
export function placeForNew(shape, picture) {
  const list = isZone(shape) ? "zones" : "outbreaks";
  return { list, at: listIn(list, picture).length };
}

/** @param {Fields} changes */
export const setFields = (changes) => dispatchEvent(new CustomEvent("slide", { detail: changes }));

/** @param {Shape | null} shape What the chosen shape becomes; null removes it. */
export function commit(shape) {
  const [{ picture }, { chosen }] = [state, work];
  if (!(picture?.plane && chosen)) return;
  const items = [...listIn(chosen.list, picture)];
  items.splice(chosen.at, 1, ...(shape ? [tidied(shape, picture.plane)] : []));
  setFields({ [chosen.list]: JSON.stringify(items) });
  update({ draft: null, tool: "", message: "", chosen: shape && chosen });
}
