// Shows the fields, their sliders and their errors.

import { all, byId, clamp, createSlider, rebuild, rounded, setValue } from "./dom.js";
import { state } from "./state.js";

const STEPS = 200;
const sliders = new Map(); // field → its range, and the rest of its formula

export const sliderOf = (key) => sliders.get(key);
export const fieldOf = (element) => element.closest("[data-field]")?.dataset.field;

export function shareOf({ low, high, log }, value) {
  return log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}

/** The text that a slider's position stands for. */
export function textAt(key, position) {
  const { low, high, log, whole, rest } = sliders.get(key);
  const share = position / STEPS;
  const value = log ? low * (high / low) ** share : low + share * (high - low);
  if (whole) return String(high - low < STEPS ? low + position : Math.round(value));
  return (Math.abs(value) < 1e-9 * (high - low) && !log ? 0 : rounded(value)) + rest;
}

export async function showForm({ parts, habitats }) {
  const unfolded = all("#form details[open]").map((fold) => fold.id);
  const focused = document.activeElement?.id;
  await Promise.all(Object.entries(parts).map(([id, children]) => rebuild(id, children)));
  sliders.clear();
  for (const id of unfolded) byId(id).open = true;
  for (const control of all("[data-field]")) {
    const key = control.dataset.field;
    const box = byId(`param-${key}`);
    setValue(box.id, state.fields[key] ?? "");
    box.setAttribute("aria-describedby", `error-${key} ${byId(`help-${key}`)?.id ?? ""}`.trim());
    byId(`track-${key}`)?.append(createSlider(`slider-${key}`, `${labelOf(key)} slider`, STEPS));
  }
  if (focused && document.activeElement === document.body) byId(focused)?.focus();
  byId("model").value = state.fields.model;
  byId("habitat").value = state.fields.habitat;
  for (const option of byId("habitat").options) option.disabled = !habitats.includes(option.value);
}

const labelOf = (key) =>
  byId(`control-${key}`)?.querySelector("label").firstChild.textContent ?? key;

/** `fields` are those that the server read; a slider that has moved on since is left alone. */
export function showSliders(states, fields) {
  for (const [key, found] of Object.entries(states)) {
    const input = byId(`slider-${key}`);
    if (!input || fields[key] !== state.fields[key]) continue;
    input.disabled = !found;
    byId(`control-${key}`).classList.toggle("formula", !found || Boolean(found.rest));
    if (!found) continue;

    // A range that moved under the pointer would make the slider run away.
    const old = sliders.get(key);
    const fits = old && !found.follows && found.value >= old.low && found.value <= old.high;
    const slider = fits ? { ...old, value: found.value, rest: found.rest } : found;
    sliders.set(key, slider);
    input.setAttribute("aria-valuetext", String(found.value));
    const steps = slider.whole ? Math.min(slider.high - slider.low, STEPS) : STEPS;
    input.max = steps;
    if (textAt(key, input.valueAsNumber) !== fields[key]) {
      input.value = steps * clamp(shareOf(slider, slider.value), 0, 1);
    }
  }
}

/** Marks each bad field, and returns a summary of them. */
export function showErrors(errors) {
  for (const control of all("[data-field]")) {
    const key = control.dataset.field;
    const [box, note, message] = [byId(`param-${key}`), byId(`error-${key}`), errors[key] ?? ""];
    if (note.textContent === message) continue;
    note.textContent = message;
    box.setAttribute("aria-invalid", String(Boolean(message)));
    if (message) control.closest("details")?.setAttribute("open", "");
  }
  return Object.entries(errors)
    .map(([key, text]) => `${labelOf(key)}: ${text}`)
    .join(" ");
}
