// The undo history lasts as long as the browser's tab, across pages.

import { inputById } from "../dom.js";
import { state } from "../state.js";
import { keep, recall } from "./storage.js";

/** @typedef {import("./links.js").Snapshot} Snapshot */

const KEY = "epifront-history";
const MOST_STATES = 200;
const STORED_CHARACTERS = 1_000_000;
/** An embed must not touch the history of the page around it. */
const isEmbedded = () => document.documentElement.dataset.mode === "embed";

/** @type {Snapshot[]} */
let states = [];
let at = -1;
/** The last edit changed these fields, and was typed in this box. */
let last = { keys: "", box: /** @type {Element | null} */ (null) };
/** This says where the next state comes from, unless it is the user's new work. */
let arriving = /** @type {"" | "address" | "undo"} */ ("address");

function readHistory() {
  const kept = isEmbedded() ? null : recall("sessionStorage", KEY);
  [states, at] = [kept?.states ?? states, kept?.at ?? at];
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

function showHistory() {
  inputById("undo").disabled = at <= 0;
  inputById("redo").disabled = at >= states.length - 1;
  if (!isEmbedded()) storeHistory();
}

/** Large maps would fill the storage, so only the nearest states of those outlast the page. */
function storeHistory() {
  const size = JSON.stringify(states[at] ?? "").length;
  for (let reach = Math.ceil(STORED_CHARACTERS / size / 2); reach >= 1; reach >>= 1) {
    const from = Math.max(at - reach, 0);
    const nearest = { states: states.slice(from, at + reach + 1), at: at - from };
    if (keep("sessionStorage", KEY, nearest)) return;
  }
}

/**
 * Undo takes back one drag, or what was typed in one box. Back takes back all that was done in a
 * row to one field, so that a slider does not flood the browser's history.
 * Returns whether the state is to be a new entry there.
 */
export function remember() {
  const now = { fields: { ...state.fields }, pinned: state.pinned, view: state.view };
  const keys = states[at] ? changes(states[at], now).join() : "#first";
  const [focused, cause] = [document.activeElement, arriving];
  const isOnTheWay = cause === "undo" && keys && states.some((each) => !changes(each, now).length);
  if (isOnTheWay) return false;
  const isSameField = !cause && keys === last.keys && keys in now.fields;
  const isWork = Boolean(keys) && cause !== "undo";
  const box = focused?.matches("[type=text]") ? focused : null;
  const isStillTyping = isSameField && box && box === last.box;
  if (isWork && !isStillTyping) {
    states = [...states.slice(0, at + 1), now].slice(-MOST_STATES);
    at = states.length - 1;
  }
  states[at] = now;
  if (keys || cause) last = { keys: cause ? "" : keys, box };
  arriving = "";
  showHistory();
  return isWork && !cause && !isSameField && !isEmbedded();
}

/**
 * Moves back or on through the history, and returns the state there for the caller to open.
 * @param {number} direction
 */
export function moveInHistory(direction) {
  if (!states[at + direction]) return null;
  at += direction;
  arriving = "undo";
  showHistory();
  return states[at];
}

/** The next state comes from the browser's history, and so has its entry there already. */
export function expectAddress() {
  arriving = "address";
}

export const lastOutsideLessons = () =>
  states.slice(0, at + 1).findLast(({ view }) => !view.lesson);

readHistory();
addEventListener("pageshow", ({ persisted }) => {
  if (!persisted) return;
  readHistory(); // Other pages have added to it while this one slept.
  expectAddress();
  if (state.fields.v) remember();
});
