// The server reads the everyday figures from the rates, and says which rates give a new one.

import { all, byId, inputById, say, setProps, targetOf } from "../dom.js";
import { intercept, showAhead, tellDash } from "../inputs.js";
import { attempt } from "../network.js";
import { isCurrent, state } from "../state.js";
import { showSliders, sliders } from "./controls.js";
import { textAt } from "./positions.js";

const TYPING_MS = 500;
const SPEED = "speed"; // It comes from a run, and so with the picture.

/**
 * Successive values of one figure all start from the same fields, so that no rounding builds up.
 * @type {{ trait: string, from: Fields, to: Fields }}
 */
let last = { trait: "", from: {}, to: {} };
/** @type {{ trait: string, text: string } | null} */
let wanted = null;
/** This figure is being typed, or the server is being asked about it. */
let pending = "";
let isAsking = false;
let timer = 0;

/** @type {(input: Element) => string} */
const traitOf = (input) => input.closest("[data-trait]")?.getAttribute("data-trait") ?? "";
/** @param {string} trait */
const isBeingSet = (trait) => trait === pending || (trait === last.trait && isCurrent(last.to));

/** @type {(trait: string, error: string) => void} */
function showError(trait, error) {
  const key = `trait-${trait}`;
  say(`error-${key}`, error);
  byId(key)?.setAttribute("aria-invalid", String(Boolean(error)));
  byId(key)?.setAttribute("aria-describedby", `error-${key} help-${key}`);
}

/** @type {(trait: string, text: string) => Promise<void>} */
async function ask(trait, text) {
  const before = { ...state.fields };
  const from = trait === last.trait && isCurrent(last.to) ? last.from : before;
  const response = await attempt(`${byId("shell").dataset.prefix}describe`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ fields: from, trait, text }),
  });
  const reply = response?.ok && (await response.json().catch(() => null));
  if (before.model !== state.fields.model || !byId(`trait-${trait}`)) return;
  if (!response || !isCurrent(before)) wanted ??= { trait, text };
  if (!reply || !isCurrent(before)) return;
  showError(trait, reply.error ?? "");
  const to = reply.changes ? { ...from, ...reply.changes } : before;
  const changes = Object.entries(to).filter(([key, value]) => value !== before[key]);
  last = { trait, from, to };
  if (changes.length)
    dispatchEvent(new CustomEvent("slide", { detail: Object.fromEntries(changes) }));
}

/** Keeps one request in flight, and sends the newest value next. */
async function keepAsking() {
  if (isAsking) return;
  isAsking = true;
  byId("controls").setAttribute("aria-busy", "true");
  while (wanted) {
    const { trait, text } = wanted;
    wanted = null;
    await ask(trait, text);
  }
  isAsking = false;
  if (!timer) pending = "";
  byId("controls")?.removeAttribute("aria-busy");
}

/** @param {HTMLInputElement} box */
function send(box) {
  clearTimeout(timer);
  timer = 0;
  pending = traitOf(box);
  wanted = { trait: pending, text: box.value };
  keepAsking();
}

/** @type {(trait: string, text: string) => void} */
function show(trait, text) {
  const box = inputById(`trait-${trait}`);
  if (!box || isBeingSet(trait)) return;
  showError(trait, "");
  if (box.value !== text) setProps(box.id, { value: text });
}

/** @param {Traits} traits */
export function showTraits(traits) {
  for (const control of all("[data-trait]")) {
    const trait = control.dataset.trait ?? "";
    if (trait === SPEED) continue;
    control.hidden = !traits[trait];
    if (!traits[trait]) continue;
    const key = `trait-${trait}`;
    show(trait, traits[trait].text);
    if (trait !== pending)
      showSliders({ [key]: traits[trait].slider }, { [key]: inputById(key).value });
  }
  if (state.picture) showSpeed(state.picture);
}

/** @param {Picture} picture */
export function showSpeed({ fields, frontSpeed }) {
  if (frontSpeed !== undefined && isCurrent(fields)) show(SPEED, frontSpeed);
}

/** Resets everything for a new form, whose boxes hold nothing of the user's. */
export function forgetTraits() {
  clearTimeout(timer);
  [last, wanted, pending, timer] = [{ trait: "", from: {}, to: {} }, null, "", 0];
}

/** @param {Event} event */
function moveSlider(event) {
  const input = targetOf(event);
  const key = input.type === "range" && `trait-${traitOf(input)}`;
  const slider = key && sliders.get(key);
  if (!slider) return;
  event.stopPropagation(); // Dash is told when the drag ends.
  const box = showAhead(inputById(key), textAt(slider, input.valueAsNumber));
  if (event.type === "input") return send(box);
  for (const each of [input, box]) tellDash(each);
}

intercept(["input", "change"], moveSlider);

addEventListener("input", (event) => {
  const box = targetOf(event);
  if (!traitOf(box) || box.type === "range") return;
  clearTimeout(timer);
  pending = traitOf(box);
  timer = setTimeout(() => send(box), TYPING_MS);
});

addEventListener("change", (event) => {
  if (timer && traitOf(targetOf(event))) send(targetOf(event));
});
