// Shows the sliders, the errors under the text boxes, and the marks of tipping points.

import { all, byId, create, inputById, rounded, say, setProps, targetOf } from "../dom.js";
import { isCurrent, state } from "../state.js";
import { showBoxErrors, showBoxes, sliders } from "./boxes.js";
import { positionOf, shareOf, textAt } from "./positions.js";

export { sliders };

/** @type {Marks} */
let marks = {};

/** @type {(states: Sliders, fields: Fields) => void} */
export function showSliders(states, fields) {
  for (const [key, found] of Object.entries(states)) {
    const input = inputById(`slider-${key}`);
    if (!input) continue;
    input.disabled = !found;
    byId(`control-${key}`).classList.toggle("formula", !found || Boolean(found.rest));
    if (!found) byId(`param-${key}`)?.removeAttribute("tabindex");
    if (!found) continue;

    // A range that moved with each step would make the slider run away.
    const old = sliders.get(key);
    const fits = old && !found.follows && found.value >= old.low && found.value <= old.high;
    const slider = fits ? { ...old, value: found.value, rest: found.rest } : found;
    sliders.set(key, slider);
    const share = found.reversed ? 1 - found.value : found.value;
    const spoken = byId(`percent-${key}`)
      ? `${rounded(100 * share, 6)}%`
      : String(rounded(found.value, 6));
    input.setAttribute("aria-valuetext", spoken);
    if (byId(`percent-${key}`)) byId(`param-${key}`).tabIndex = found.rest ? 0 : -1;
    input.max = String(slider.steps);
    const value = String(positionOf(slider, slider.value));
    if (value !== input.value && textAt(slider, input.valueAsNumber) !== fields[key]) {
      setProps(input.id, { value });
    }
  }
  showMarks(marks);
  showBoxes();
}

/**
 * Names a field. Every measure has a "From", so a measure's field comes with the measure's name.
 * @param {string} key
 */
function labelOf(key) {
  const label = byId(`control-${key}`)?.dataset.label ?? key;
  const number = key.match(/^i(\d+)\./)?.[1];
  if (!number) return label;
  return `${state.fields[`i${number}.name`] || `Intervention ${number}`}, ${label}`;
}

/**
 * Marks each bad field, and returns a summary of them.
 * @param {Fields} errors
 */
export function showErrors(errors) {
  for (const control of all("[data-field]")) {
    const key = control.dataset.field ?? "";
    const notes = [`error-${key}`, `help-${key}`].filter(byId);
    const isBad = Object.hasOwn(errors, key); // A written model may have a `constructor`.
    say(`error-${key}`, isBad ? errors[key] : "");
    byId(`param-${key}`).setAttribute("aria-invalid", String(isBad));
    byId(`param-${key}`).setAttribute("aria-describedby", notes.join(" "));
    if (isBad) control.closest("details")?.setAttribute("open", "");
  }
  showBoxErrors(errors);
  return Object.entries(errors)
    .map(([key, text]) => `${labelOf(key)}: ${text}`)
    .join(" ");
}

/** @param {Marks} found */
export function showMarks(found) {
  marks = found;
  for (const old of all(".tip")) old.remove();
  for (const [key, { field, values, fields, free }] of Object.entries(marks)) {
    const [slider, holds] = [sliders.get(field), isCurrent(fields, free)];
    for (const answer of all(`[data-mark="${key}"]`)) answer.hidden = !holds;
    if (!slider || !holds) continue;
    for (const value of values.filter((each) => each >= slider.low && each <= slider.high)) {
      const mark = create("span", { className: "tip", title: `Tipping point: ${rounded(value)}` });
      mark.style.left = `${100 * shareOf(slider, value)}%`;
      byId(`marks-${field}`)?.append(mark);
    }
  }
}

/**
 * Notes the verdict's height as a slider is taken, so that explorer.css can keep it until the answer.
 * @param {Event} event
 */
function noteRestingHeight(event) {
  const [card] = all(".card.summary");
  const isSlider = targetOf(event).type === "range";
  card?.style.setProperty("--resting-height", isSlider ? `${card.offsetHeight}px` : "");
}
addEventListener("pointerdown", noteRestingHeight, true);
addEventListener("keydown", noteRestingHeight, true);
