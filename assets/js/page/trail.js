// The states that the page has been in. They last as long as the browser's tab, across pages.

import { inputById } from "../dom.js";
import { state } from "../state.js";
import { keep, recall } from "./storage.js";

/** @typedef {import("./links.js").Snapshot} Snapshot */

const TRAIL = "epifront-trail";
const MOST_STATES = 200;
const STORED_CHARACTERS = 1_000_000;
/** An embed must not touch the history of the page around it. */
const isEmbedded = () => document.documentElement.dataset.mode === "embed";

/** @type {Snapshot[]} */
let trail = [];
let at = -1;
/** The fields that the last edit changed, and the box that it was typed in. */
let last = { keys: "", box: /** @type {Element | null} */ (null) };
/** Why the next state is not the user's new work, if it is not. */
let arriving = /** @type {"" | "address" | "trail"} */ ("address");

function readTrail() {
  const kept = isEmbedded() ? null : recall("sessionStorage", TRAIL);
  [trail, at] = [kept?.trail ?? trail, kept?.at ?? at];
}

/** @type {(a: Fields, b: Fields) => string[]} */
const differing = (a, b) => Object.keys({ ...a, ...b }).filter((key) => a[key] !== b[key]);
/** @type {(a: Fields, b: Fields) => boolean} */
export const isSameStep = (a, b) => a.lesson === b.lesson && a.step === b.step;

/** @type {(before: Snapshot, after: Snapshot) => string[]} Tabs and modes are not work. */
const changes = (before, after) => [
  ...differing(before.fields, after.fields),
  ...(differing(before.pinned, after.pinned).length ? ["#pinned"] : []),
  ...(isSameStep(before.view, after.view) ? [] : ["#step"]),
];

function showTrail() {
  inputById("undo").disabled = at <= 0;
  inputById("redo").disabled = at >= trail.length - 1;
  if (!isEmbedded()) storeTrail();
}

/** Large maps would fill the storage, so only the nearest states of those outlast the page. */
function storeTrail() {
  const size = JSON.stringify(trail[at] ?? "").length;
  for (let reach = Math.ceil(STORED_CHARACTERS / size / 2); reach >= 1; reach >>= 1) {
    const from = Math.max(at - reach, 0);
    const nearest = { trail: trail.slice(from, at + reach + 1), at: at - from };
    if (keep("sessionStorage", TRAIL, nearest)) return;
  }
}

/**
 * Undo takes back one drag, or what was typed in one box. Back takes back all that was done in a
 * row to one field, so that a slider does not flood the browser's history.
 * Returns whether the state is to be a new entry there.
 */
export function remember() {
  const now = { fields: { ...state.fields }, pinned: state.pinned, view: state.view };
  const keys = trail[at] ? changes(trail[at], now).join() : "#first";
  const [focused, cause] = [document.activeElement, arriving];
  const isOnTheWay = cause === "trail" && keys && trail.some((each) => !changes(each, now).length);
  if (isOnTheWay) return false;
  const isSameField = !cause && keys === last.keys && keys in now.fields;
  const isWork = Boolean(keys) && cause !== "trail";
  const box = focused?.matches("[type=text]") ? focused : null;
  const isStillTyping = isSameField && box && box === last.box;
  if (isWork && !isStillTyping) {
    trail = [...trail.slice(0, at + 1), now].slice(-MOST_STATES);
    at = trail.length - 1;
  }
  trail[at] = now;
  if (keys || cause) last = { keys: cause ? "" : keys, box };
  arriving = "";
  showTrail();
  return isWork && !cause && !isSameField && !isEmbedded();
}

/**
 * Moves back or on along the trail, and returns the state there for the caller to open.
 * @param {number} way
 */
export function stepAlong(way) {
  if (!trail[at + way]) return null;
  at += way;
  arriving = "trail";
  showTrail();
  return trail[at];
}

/** The next state comes from the browser's history, and so has its entry there already. */
export function expectAddress() {
  arriving = "address";
}

export const lastOutsideLessons = () => trail.slice(0, at + 1).findLast(({ view }) => !view.lesson);

readTrail();
addEventListener("pageshow", ({ persisted }) => {
  if (!persisted) return;
  readTrail(); // other pages have added to it while this one slept
  expectAddress();
  if (state.fields.v) remember();
});
