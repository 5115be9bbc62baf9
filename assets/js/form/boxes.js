// A linked box shows a field in the user's terms, and sets it. layouts/form/percentages.py makes it.

import { all, byId, say, store, targetOf } from "../dom.js";
import { intercept, showAhead, tellDash } from "../inputs.js";
import { state } from "../state.js";
import { fieldFrom, textFrom } from "./notation.js";

const TYPING_MS = 350;
const LONG = 13; // A text of more characters gets a row to itself.
const WIDE_TIME = 7; // So does each of a measure's times, if one has more, as a date does.
const TIME_KEY = /(^|\.)(t|until)$/;
const DATE_OR_UNIT = /\p{L}{3}|\d[-/.]\d+[-/.]\d/u;

/** @type {Map<string, Slider>} */
export const sliders = new Map();
/** @type {Set<HTMLInputElement>} */
const aheadOfDash = new Set();
/** @type {HTMLInputElement | null} This box holds a text that the fields do not have yet. */
let typing = null;
let timer = 0;
let frame = 0;

/** @type {(box: Element, selector: string) => HTMLElement | null} */
const around = (box, selector) => box.closest(selector);
const linkedBoxes = () => /** @type {HTMLInputElement[]} */ (all("[data-shows] input"));
/** @type {(box: Element) => Notation} */
const notationOf = (box) => /** @type {Notation} */ (around(box, "[data-shows]")?.dataset.notation);

/** Returns the prefix of each intervention's fields, such as "i2.". */
function prefixes() {
  const found = Object.keys(state.fields).map((key) => key.match(/^i\d+\./)?.[0] ?? "");
  return [...new Set(found)].filter(Boolean);
}

/**
 * Returns the prefix of the intervention that a sentence shows, which may be a new one.
 * @param {HTMLElement} sentence
 */
function prefixFor(sentence) {
  const [taken, effects] = [prefixes(), (sentence.dataset.effects ?? "").split(" ")];
  const isForAll = (/** @type {string} */ prefix) => !(`${prefix}among` in state.fields);
  const found = taken
    .filter(isForAll)
    .find((prefix) => effects.every((key) => prefix + key in state.fields));
  return found ?? `i${Math.max(0, ...taken.map((each) => parseInt(each.slice(1), 10))) + 1}.`;
}

/** @param {Element} box */
function keysOf(box) {
  const sentence = around(box, "[data-entry]");
  const prefix = sentence ? prefixFor(sentence) : "";
  return (around(box, "[data-shows]")?.dataset.shows ?? "").split(" ").map((key) => prefix + key);
}

/**
 * Writes in a box. If the user has only just entered it, typing still replaces its text.
 * @type {(box: HTMLInputElement, text: string) => void}
 */
export function overwrite(box, text) {
  if (box.value === text) return;
  const isSelected = box.selectionStart === 0 && box.selectionEnd === box.value.length;
  aheadOfDash.add(showAhead(box, text));
  if (isSelected && box === document.activeElement) box.select();
}

function followFields() {
  frame = 0;
  for (const box of linkedBoxes()) {
    const [[key], notation] = [keysOf(box), notationOf(box)];
    const field = state.fields[key] ?? "";
    if (box !== typing && fieldFrom(notation, box.value) !== field) {
      overwrite(box, textFrom(notation, field, sliders.get(key)?.value));
    }
    const isDated = TIME_KEY.test(key) && DATE_OR_UNIT.test(box.value);
    around(box, "[data-shows]")?.classList.toggle("dated", isDated);
  }
  for (const times of all(".times")) {
    const boxes = /** @type {HTMLInputElement[]} */ (all("input", times));
    const isWide = boxes.some((box) => box.value.length > WIDE_TIME);
    times.classList.toggle("stacked", isWide);
  }
  for (const control of all(".control")) {
    const [box] = /** @type {HTMLInputElement[]} */ (all("[type=text]", control));
    const characters = String(box?.value.length ?? 0);
    if (control.style.getPropertyValue("--characters") === characters) continue;
    control.style.setProperty("--characters", characters);
    control.classList.toggle("long", Number(characters) > LONG);
  }
}

/** Brings every linked box up to date, and gives each box of the form room for its text. */
export function showBoxes() {
  followFields();
  for (const box of aheadOfDash) tellDash(box);
  aheadOfDash.clear();
}

/** @param {Fields} errors */
export function showBoxErrors(errors) {
  const errorIn = (/** @type {Element} */ box) =>
    keysOf(box)
      .filter((key) => Object.hasOwn(errors, key))
      .map((key) => errors[key])[0] ?? "";
  for (const box of linkedBoxes()) {
    box.setAttribute("aria-invalid", String(Boolean(errorIn(box))));
    const notes = all(".error, .hint", around(box, ".control, [data-lesson-field]") ?? box);
    box.setAttribute("aria-describedby", notes.map(({ id }) => id).join(" "));
  }
  for (const sentence of all("[data-entry]")) {
    say(all(".error", sentence)[0].id, all("input", sentence).map(errorIn).find(Boolean) ?? "");
  }
}

/** @param {Fields} fields These have an intervention or a field that the form lacks, or lack one. */
function replaceMeasures(fields) {
  state.fields = fields;
  store("measures-edited", { ...fields });
}

/**
 * Returns the fields less a sentence's measure, and less its intervention if that does no more.
 * @type {(sentence: HTMLElement, prefix: string) => Fields}
 */
function without(sentence, prefix) {
  const timing = [`${prefix}t`, `${prefix}name`];
  const shown = all("input", sentence).flatMap(keysOf);
  const isOther = (/** @type {string} */ key) => ![...timing, ...shown].includes(key);
  const doesMore = Object.keys(state.fields).some((key) => key.startsWith(prefix) && isOther(key));
  const isKept = (/** @type {string} */ key) => isOther(key) || (doesMore && timing.includes(key));
  return Object.fromEntries(Object.entries(state.fields).filter(([key]) => isKept(key)));
}

/** @param {HTMLInputElement} box */
function send(box) {
  clearTimeout(timer);
  typing = null;
  const [keys, sentence] = [keysOf(box), around(box, "[data-entry]")];
  const isBlank = !box.value.trim();
  let text = fieldFrom(notationOf(box), box.value);
  /** @type {[string, string][]} */
  let entry = [];
  if (sentence) {
    const prefix = prefixFor(sentence);
    if (isBlank && !(keys[0] in state.fields)) return;
    if (isBlank && notationOf(box) !== "plain") return replaceMeasures(without(sentence, prefix));
    if (isBlank && keys[0] === `${prefix}t`) text = "0";
    if (!prefixes().includes(prefix))
      entry = Object.entries(JSON.parse(sentence.dataset.entry ?? ""));
    entry = entry.map(([key, value]) => [prefix + key, value]);
  }
  const changes = Object.fromEntries([...entry, ...keys.map((key) => [key, text])]);
  if (keys.every((key) => key in state.fields && byId(`param-${key}`))) {
    dispatchEvent(new CustomEvent("slide", { detail: changes }));
  } else replaceMeasures({ ...state.fields, ...changes });
}

function followSoon() {
  if (!frame) frame = requestAnimationFrame(followFields);
}

intercept(["input", "change"], (event) => {
  const box = targetOf(event);
  followSoon();
  if (!around(box, "[data-shows]")) return;
  if (typing && (typing !== box || event.type === "change")) send(typing);
  if (event.type === "change") return;
  clearTimeout(timer);
  typing = box;
  // A box that was emptied is probably about to be filled again.
  if (box.value.trim()) timer = setTimeout(() => send(box), TYPING_MS);
});

// The text of a linked box is not that of the field around it.
document.addEventListener("input", (event) => {
  if (around(targetOf(event), "[data-shows]")) event.stopPropagation();
});
addEventListener("slide", followSoon);
addEventListener("click", (event) => {
  const { tEnd } = targetOf(event).dataset ?? {};
  if (tEnd) dispatchEvent(new CustomEvent("slide", { detail: { t_end: tEnd } }));
});
