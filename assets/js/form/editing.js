// Keeps the fields, and hands them to Dash whenever the user pauses.

import { all, byId, inputById, isLive, rounded, say, setProps, store, targetOf } from "../dom.js";
import { showPicture } from "../explorer/animation.js";
import { hold, rewind } from "../explorer/player.js";
import { openView, setView } from "../explorer/view.js";
import { unzoom } from "../explorer/zoom.js";
import { intercept, showAhead, tellDash } from "../inputs.js";
import { BUSY, backOff } from "../network.js";
import { writeAddress } from "../page/address.js";
import { isCurrent, state } from "../state.js";
import { showErrors, showSliders, sliders } from "./controls.js";
import { textAt } from "./positions.js";
import { preview, timeForAllFrames } from "./preview.js";
import { forgetTraits, showSpeed, showTraits } from "./traits.js";

const TYPING_MS = 350;
const SLIDING_MS = 150;

let timer = 0;
let edits = 0;
let isUnsent = false;
let isPointerDown = false;
/** @type {Set<HTMLInputElement>} */
const aheadOfDash = new Set();

/** @param {boolean} isSolving */
function showSolving(isSolving) {
  byId("explorer").classList.toggle("solving", isSolving);
  if (!isSolving) byId("explorer").classList.remove("previewed");
  byId("verdict").setAttribute("aria-busy", String(isSolving));
}

/** @param {string} problem It says why the result is out of date, and is empty otherwise. */
function showProblem(problem) {
  const { picture } = state;
  byId("explorer").classList.toggle("stale", Boolean(problem));
  say("problem", problem && picture ? `The result shown is out of date. ${problem}` : problem);
  if (!problem) return;
  showSolving(false);
  if (picture?.isWhole) hold(false);
}

function send() {
  clearTimeout(timer);
  isUnsent = false;
  if (!isLive()) {
    // A preview answers for now, and page/replay.js makes the change again for Dash.
    if (!isCurrent(state.picture?.fields)) preview();
    else byId("explorer").classList.add("previewed");
    return;
  }
  showSolving(true);
  writeAddress();
  // A late render may have put an earlier value back in a box.
  for (const input of aheadOfDash) tellDash(input, state.fields[input.id.replace(/^param-/, "")]);
  aheadOfDash.clear();
  store("fields", { ...state.fields });
}

async function sendAfterPreview() {
  const mine = edits;
  writeAddress();
  await timeForAllFrames();
  if (isUnsent && mine === edits) send();
}

/** @type {(changes: Fields, delay: number, then: () => void) => void} */
function edit(changes, delay, then) {
  edits++;
  Object.assign(state.fields, changes);
  isUnsent = true;
  showSolving(true);
  clearTimeout(timer);
  if (!isPointerDown) timer = setTimeout(then, delay);
}

/**
 * Shows a change by a slider, a flag or the phase map at once, and sends it when it rests.
 * @param {Fields} changes
 */
function slide(changes) {
  edit(changes, SLIDING_MS, sendAfterPreview);
  preview();
  for (const [key, value] of Object.entries(changes)) {
    aheadOfDash.add(showAhead(inputById(`param-${key}`), value));
  }
}

/**
 * A new measure comes last in its list, which may be out of view.
 * @type {(fields: Fields, before: Fields) => void}
 */
function showAddedMeasure(fields, before) {
  const count = (/** @type {Fields} */ of) =>
    Object.keys(of).filter((key) => /^i\d+\.t$/.test(key)).length;
  const added = count(fields) > count(before) && all(".intervention").at(-1);
  if (!added) return;
  added.focus({ preventScroll: true });
  added.scrollIntoView({ block: "nearest" });
}

/** @param {Loaded} loaded */
export function load({ fields, before, pinned, view, focus, isNew, isChecked, sliders: states }) {
  const isFirst = !state.fields.v;
  const typedSince = Object.keys(fields).filter(
    (key) => before && key in before && before[key] !== state.fields[key],
  );
  const late = Object.fromEntries(typedSince.map((key) => [key, state.fields[key]]));
  state.fields = { ...fields, ...late };
  state.pinned = pinned ?? state.pinned;
  aheadOfDash.clear();
  for (const [key, value] of Object.entries(late)) setProps(`param-${key}`, { value });
  inputById("model").value = fields.model;
  inputById("habitat").value = fields.habitat;
  sliders.clear();
  forgetTraits();
  showSliders(states, fields);
  if (view) openView(view);
  if (isNew) rewind();
  if (isNew && state.view["plot.to"]) unzoom();
  if (focus && !isFirst && (view || document.activeElement === document.body)) {
    all(focus)[0]?.focus();
  }
  if (focus && before) showAddedMeasure(fields, before);
  if (isChecked) return;
  pin(state.pinned);
  if ("outbreaks" in fields) preview(); // A drawing is slow to solve, so a sketch comes first.
}

/**
 * Completes a page that arrived with its fields checked. What was typed meanwhile comes first.
 * @param {boolean} isValid
 */
export function askForFrames(isValid) {
  const { classList } = byId("explorer");
  const isChanged = classList.contains("solving");
  if (isChanged && classList.contains("previewed")) preview(); // A slide has asked for its own.
  if (isChanged || !isValid) return;
  showSolving(true);
  store("scenario", { ...state.fields });
  if (!state.picture && "outbreaks" in state.fields) preview();
}

/** @param {Fields} fields */
export function pin(fields) {
  state.pinned = fields;
  store("pinned", fields);
  send();
}

/** @param {Checked} checked */
export function showChecked({ fields, errors, texts, preset, isAltered, traits, sliders: states }) {
  if (!isCurrent(fields)) return;
  showSliders(states, fields);
  for (const [id, text] of Object.entries(texts)) say(id, text);
  if (traits) showTraits(traits);
  if (preset !== undefined) inputById("preset").value = preset;
  byId("explorer").classList.toggle("altered", isAltered);
  const problem = showErrors(errors);
  showProblem(problem);
  // A drag can end on a bad value. The last good one then still needs its frames.
  if (problem && state.picture?.isWhole === false) store("scenario", state.picture.fields);
}

/** @param {Picture} picture */
export function showResult(picture) {
  showPicture(picture);
  showSpeed(picture);
  if (isCurrent(picture.fields) && !isUnsent) showSolving(false);
  else if (isUnsent && isPointerDown) preview(); // The result has overtaken a drag.
}

export async function askAgain() {
  await backOff(BUSY);
  if (!isUnsent) send();
}

function release() {
  isPointerDown = false;
  if (isUnsent) edit({}, SLIDING_MS, sendAfterPreview);
}

/** @type {(input: Element) => string | undefined} */
const fieldOf = (input) => input.closest("[data-field]")?.getAttribute("data-field") ?? undefined;

/** @param {Event} event */
function moveSlider(event) {
  const input = targetOf(event);
  const key = input.type === "range" && fieldOf(input);
  const slider = key && sliders.get(key);
  if (!slider) return;
  event.stopPropagation();
  if (event.type === "change") return release();
  aheadOfDash.add(input);
  slide({ [key]: textAt(slider, input.valueAsNumber) });
}

intercept(["input", "change"], moveSlider);

addEventListener("input", (event) => {
  const input = targetOf(event);
  const key = fieldOf(input);
  if (key && input.type !== "range") edit({ [key]: input.value }, TYPING_MS, send);
});

addEventListener("change", (event) => {
  const input = targetOf(event);
  const { picker } = input.dataset;
  if (isUnsent) send();
  if (!picker) return;
  store({ picker }, input.value);
  if (picker !== input.id) input.value = ""; // A menu of actions keeps no choice.
});

addEventListener("pointerdown", (event) => {
  isPointerDown = targetOf(event).matches("[type=range], .flag");
  if (isUnsent && !isPointerDown) send(); // The click's callback may read the fields.
});
addEventListener("pointerup", release);
addEventListener("pointercancel", release);
addEventListener("requestfailed", () => {
  if (byId("explorer")?.matches(".solving")) showProblem("The server could not solve this one.");
});
addEventListener("slide", (event) => slide(/** @type {CustomEvent} */ (event).detail));

/** @type {(click: Json, phaseMap: Figure) => Promise<void>} */
export async function loadPoint({ points: [{ x, y }] }, { layout: { meta } }) {
  if (!isCurrent(meta.fields, meta.keys)) return;
  const values = { [meta.keys[0]]: String(rounded(x, 4)), [meta.keys[1]]: String(rounded(y, 4)) };
  if (!Object.keys(meta.drawnAxes).length) return slide(values);
  // A number of the drawing is no field, so the server redraws it.
  const { ask } = await import("../map/dialog.js");
  const { changes } = await ask("redrawn", JSON.stringify({ fields: state.fields, values }));
  if (!changes) return;
  setView(meta.drawnAxes);
  slide(changes);
}
