// Shows a lesson's step and its sliders, and hides the outcome until the class has predicted.

import { all, byId, inputById, rounded, say, setProps, store, targetOf } from "../dom.js";
import { restart, setPlaying } from "../explorer/player.js";
import { setView, tellLook } from "../explorer/view.js";
import { positionOf, textAt } from "../form/positions.js";
import { intercept } from "../inputs.js";
import { isCurrent, state } from "../state.js";
import { keepWordsFitted } from "./fitting.js";
import { arrangeScreen } from "./screen.js";

/**
 * A chart that takes another's card brings its own heading, for as long as its step lasts.
 * @type {(before: LessonStep | null, step: LessonStep | null) => void}
 */
function showHeadings(before, step) {
  const headings = new Map();
  if (before?.replacement) headings.set(before.chart, before.replacement.usualHeading);
  if (step?.replacement) headings.set(step.chart, step.replacement.heading);
  for (const [chart, children] of headings) setProps(`${chart}-title`, { children });
}

/** @type {(step: LessonStep | null, isPredicting: boolean) => void} */
export function showStep(step, isPredicting) {
  const { classList } = byId("explorer");
  const isNewStep = JSON.stringify(step ?? null) !== JSON.stringify(state.step);
  if (isNewStep) showHeadings(state.step, step);
  state.step = step ?? null;
  classList.toggle("predicting", isPredicting);
  classList.toggle("tasked", Boolean(step?.isTask));
  classList.toggle("with-before", Boolean(step?.hasBefore));
  for (const card of all("#timeline > .card")) {
    card.classList.toggle("taught", card.id === `${step?.chart}-card`);
  }
  if (isNewStep) classList.remove("solved");
  inputById("play").disabled = inputById("scrub").disabled = isPredicting;
  if (isPredicting) setPlaying(false, 0);
  else restart();
  arrangeScreen();
  if (state.fields.v) tellLook();
  if (isNewStep && step) scrollTo(0, 0);
  requestAnimationFrame(() => {
    // The card is there by now.
    showControls();
    keepWordsFitted();
  });
}

/** @type {(key: string, control: LessonControl) => void} */
function showValue(key, { isShare, moment, unit }) {
  const [output, text] = [byId(`lesson-value-${key}`), state.fields[key] ?? ""];
  const isPercentage = isShare && text !== "" && !Number.isNaN(Number(text));
  const plain = moment ? `${moment} ${text}` : `${text} ${unit}`.trim();
  const shown = isPercentage ? `${rounded(100 * Number(text))}%` : plain;
  if (output) output.textContent = shown;
  byId(`lesson-slider-${key}`)?.setAttribute("aria-valuetext", shown);
}

/**
 * The card's sliders follow the fields, whatever changed those.
 * @param {Checked} [checked]
 */
export function showControls(checked) {
  for (const [key, control] of Object.entries(state.step?.controls ?? {})) {
    const input = inputById(`lesson-slider-${key}`);
    if (!input) continue;
    showValue(key, control);
    input.disabled = !(key in state.fields) || byId("explorer").matches(".predicting");
    const found = checked && isCurrent(checked.fields) && checked.sliders[key];
    if (!found || input.matches(":active")) continue;
    const value = String(positionOf(control.slider, found.value));
    setProps(input.id, { value });
  }
}

/** @param {Fields} changes */
function slide(changes) {
  dispatchEvent(new CustomEvent("slide", { detail: changes }));
  showControls();
}

/** @param {Event} event */
function moveSlider(event) {
  const input = targetOf(event);
  const key = input.closest("[data-lesson-field]")?.getAttribute("data-lesson-field");
  const control = key && state.step?.controls[key];
  if (!control) return;
  event.stopPropagation(); // Dash is told when the drag ends.
  if (state.step?.isTask) say("lesson-mark", "");
  slide({ [key]: textAt(control.slider, input.valueAsNumber) });
}

/** @param {Marked} marked */
export function showMark({ view, words, isDone, changes }) {
  if (view.lesson !== state.view.lesson || view.step !== state.view.step) return;
  say("lesson-mark", words);
  if (changes) slide(changes);
  if (isDone) byId("explorer").classList.add("solved");
}

export function followLesson() {
  const { triggered, triggered_id: button } = dash_clientside.callback_context;
  if (!triggered[0]?.value) return; // The buttons have only appeared.
  if (button.lesson !== "leave") return store("link", state.step?.moves[button.lesson]);
  setProps("lesson", { children: null });
  store("lesson-step", null);
  store("predicting", false);
  setView({ lesson: "", step: "" });
}

intercept(["input"], moveSlider);
