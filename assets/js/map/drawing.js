// Keeps the drawing, which lives in the form's fields, and the shape that is being edited.

import { state } from "../state.js";
import { isZone, tidied } from "./shapes.js";

/** @typedef {{list: "outbreaks" | "zones", at: number}} Slot */

/** It sends "change" whenever the drawing, the choice or the tool does, and "shown" for a run. */
export const work = Object.assign(new EventTarget(), {
  tool: "",
  /** @type {Slot | null} */
  chosen: null,
  /** @type {Shape | null} This is the chosen shape during a drag. */
  draft: null,
  message: "",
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
const IS_VALID = {
  outbreaks: (item) => ["x", "y", "a", "b"].every((key) => Number.isFinite(item?.[key])),
  zones: (item) => typeof item === "string" || (isRing(item?.points) && item.points.length > 0),
};

/** Districts belong to the place, and cannot be dragged. Many of them are packed as one string. */
const isDistrict = (/** @type {Json | string} */ item) =>
  typeof item === "string" || ("density" in item && !item.scale && item.vaccinate === undefined);
/** @type {(key: string, picture: Picture) => Json[]} */
const shapesIn = (key, picture) => listIn(key, picture).filter((item) => !isDistrict(item));

/**
 * Returns a list as the server has read it or, until then, as typed, if that is valid.
 * @type {(key: string, picture: Picture) => Json[]}
 */
function listIn(key, { fields, plane }) {
  const checked = plane?.drawing[key] ?? "[]";
  const text = state.fields[key] === fields[key] ? checked : state.fields[key];
  if (parsed.get(key)?.text !== text) {
    let items = JSON.parse(checked);
    try {
      if (JSON.parse(text).every(IS_VALID[key])) items = JSON.parse(text);
    } catch {
      // The form shows what is wrong with it.
    }
    parsed.set(key, { text, items });
  }
  return parsed.get(key)?.items ?? [];
}

/** @type {(picture: Picture) => Drawing} The draft stands in for the chosen shape. */
export function drawingOf(picture) {
  const lists = Object.keys(IS_VALID).map((key) => [key, shapesIn(key, picture)]);
  const drawing = Object.fromEntries(lists);
  if (work.chosen && work.draft) drawing[work.chosen.list][work.chosen.at] = work.draft;
  return drawing;
}

/** @type {(plane: PackedPlane) => Drawing} Returns a run's own drawing, whatever the form holds. */
export function solvedDrawingOf({ drawing }) {
  const [outbreaks, zones] = [drawing.outbreaks, drawing.zones].map((text) =>
    JSON.parse(text ?? "[]").filter((/** @type {Json} */ item) => !isDistrict(item)),
  );
  return { outbreaks, zones };
}

/** @type {() => Shape | undefined} */
export const chosenShape = () =>
  state.picture && work.chosen
    ? drawingOf(state.picture)[work.chosen.list][work.chosen.at]
    : undefined;

/** @type {(shape: Shape, picture: Picture) => Slot} */
export function placeForNew(shape, picture) {
  const list = isZone(shape) ? "zones" : "outbreaks";
  return { list, at: shapesIn(list, picture).length };
}

/** @param {Fields} changes */
export const setFields = (changes) => dispatchEvent(new CustomEvent("slide", { detail: changes }));

export function removePlace() {
  if (!state.picture?.plane) return;
  setFields({ outline: "[]", zones: JSON.stringify(shapesIn("zones", state.picture)) });
  update({ message: "", chosen: null, tool: "" });
}

/** @param {Shape | null} shape The chosen shape becomes this; null removes it. */
export function commit(shape) {
  const [{ picture }, { chosen }] = [state, work];
  if (!(picture?.plane && chosen)) return;
  const items = [...listIn(chosen.list, picture)];
  const places = [...items.keys()].filter((k) => !isDistrict(items[k]));
  const isOld = chosen.at < places.length;
  const at = isOld ? places[chosen.at] : (places.at(-1) ?? -1) + 1; // New zones precede districts.
  items.splice(at, isOld ? 1 : 0, ...(shape ? [tidied(shape, picture.plane)] : []));
  setFields({ [chosen.list]: JSON.stringify(items) });
  update({ draft: null, tool: "", message: "", chosen: shape && chosen });
}
