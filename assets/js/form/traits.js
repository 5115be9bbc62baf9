// The server reads the everyday figures from the rates, and says which rates give a new one.
// A figure is not a field of the link: changing it moves those rates, as a drag would.

import { all, byId, inputById, say, targetOf } from "../dom.js";
import { intercept, showAhead, tellDash } from "../inputs.js";
import { attempt } from "../network.js";
import { isCurrent, state } from "../state.js";
import { overwrite, showBoxes } from "./boxes.js";
import { showSliders, sliders } from "./controls.js";
import { textAt } from "./positions.js";

const TYPING_MS = 500;
const SPEED = "speed"; // It comes from a run, and so with the picture.

/**
 * Successive values of one figure all start from the same fields, so that no rounding builds up.
 * @type {{ trait: string, from: Fields, to: Fields }}
 */
let last = { trait: "", from: {}, to: {} };
/** @type {Map<string, string>} These texts wait for the server, in the order they were typed. */
const wanted = new Map();
/** @type {{ trait: string, text: string } | null} This figure is being typed. */
let typing = null;
/** The server is being asked about this figure. */
let asked = "";
/** @type {((hasMoved: boolean) => void) | null} This is called when a new place's form is there. */
let endMove = null;
let timer = 0;

/** @type {(input: Element) => string} */
const traitOf = (input) => input.closest("[data-trait]")?.getAttribute("data-trait") ?? "";
/** @param {string} trait */
const isPending = (trait) => trait === asked || trait === typing?.trait || wanted.has(trait);
/** @param {string} trait */
const isBeingSet = (trait) => isPending(trait) || (trait === last.trait && isCurrent(last.to));

/** @type {(trait: string, error: string) => void} */
function showError(trait, error) {
  const key = `trait-${trait}`;
  say(`error-${key}`, error);
  if (error && state.step?.controls[key]) say("lesson-mark", error);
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
  if ((!response || !isCurrent(before)) && !wanted.has(trait)) wanted.set(trait, text);
  if (!reply || !isCurrent(before)) return;
  showError(trait, reply.error ?? "");
  const to = reply.changes ? { ...from, ...reply.changes } : before;
  const changes = Object.entries(to).filter(([key, value]) => value !== before[key]);
  last = { trait, from, to };
  if (changes.length)
    dispatchEvent(new CustomEvent("slide", { detail: Object.fromEntries(changes) }));
}

/**
 * Chooses another place, and keeps what is typed while its form arrives.
 * @type {(kind: string, trait: string, text: string) => Promise<void>}
 */
async function moveTo(kind, trait, text) {
  const picker = inputById("habitat");
  picker.value = kind;
  picker.dispatchEvent(new Event("change", { bubbles: true }));
  const hasMoved = await new Promise((resolve) => {
    endMove = resolve;
  });
  endMove = null;
  if (!hasMoved) return;
  say("edit-notice", "");
  for (const [key, typed] of [
    [trait, text],
    ...wanted,
    ...(typing ? [Object.values(typing)] : []),
  ]) {
    if (byId(`trait-${key}`)) tellDash(inputById(`trait-${key}`), typed);
  }
  await ask(trait, text);
}

/** Keeps one request in flight, and sends the newest value of each figure in turn. */
async function keepAsking() {
  if (asked) return;
  byId("controls").setAttribute("aria-busy", "true");
  for (const [trait, text] of wanted) {
    wanted.delete(trait);
    asked = trait;
    const place = byId(`control-trait-${trait}`)?.dataset.movesTo;
    if (!place) await ask(trait, text);
    else if (/\d/.test(text)) await moveTo(place, trait, text);
  }
  asked = "";
  byId("controls")?.removeAttribute("aria-busy");
}

/** @type {(trait: string, text: string) => void} */
export function setTrait(trait, text) {
  wanted.set(trait, text);
  keepAsking();
}

function sendTyped() {
  clearTimeout(timer);
  const typed = typing;
  typing = null;
  if (typed) setTrait(typed.trait, typed.text);
}

/** @type {(trait: string, text: string) => void} */
function show(trait, text) {
  const box = inputById(`trait-${trait}`);
  if (!box || isBeingSet(trait)) return;
  showError(trait, "");
  overwrite(box, text);
}

/** @param {Traits} traits */
export function showTraits(traits) {
  for (const control of all(".control[data-trait]:not([data-moves-to])")) {
    const trait = control.dataset.trait ?? "";
    if (trait === SPEED) continue;
    control.hidden = !traits[trait];
    if (!traits[trait]) continue;
    const key = `trait-${trait}`;
    show(trait, traits[trait].text);
    if (!isPending(trait))
      showSliders({ [key]: traits[trait].slider }, { [key]: inputById(key).value });
  }
  if (state.picture) showSpeed(state.picture);
  showBoxes();
}

/** @param {Picture} picture */
export function showSpeed({ fields, frontSpeed }) {
  if (frontSpeed === undefined || !isCurrent(fields)) return;
  show(SPEED, frontSpeed);
  showBoxes();
}

/** Drops what was typed in boxes that a new form has emptied. */
export function forgetTraits() {
  last = { trait: "", from: {}, to: {} };
  if (endMove) return endMove(true);
  // A change of measures leaves the boxes as they were.
  const isStillThere = (/** @type {string[]} */ [trait, text]) =>
    inputById(`trait-${trait}`)?.value === text;
  for (const each of wanted) if (!isStillThere(each)) wanted.delete(each[0]);
  if (typing && !isStillThere([typing.trait, typing.text])) typing = null;
}

/** @param {Event} event */
function moveSlider(event) {
  const input = targetOf(event);
  const key = input.type === "range" && traitOf(input) && `trait-${traitOf(input)}`;
  const slider = key && sliders.get(key);
  if (!slider) return;
  event.stopPropagation(); // Dash is told when the drag ends.
  const box = showAhead(inputById(key), textAt(slider, input.valueAsNumber));
  if (event.type === "input") return setTrait(traitOf(input), box.value);
  for (const each of [input, box]) tellDash(each);
}

intercept(["input", "change"], moveSlider);

// When a new form empties a box, Dash first writes "NaN" there. A key that comes before the box is
// filled again must carry on from what was typed.
addEventListener("beforeinput", (event) => {
  const box = targetOf(event);
  const trait = traitOf(box);
  if (!trait || !["NaN", ""].includes(box.value)) return;
  showAhead(box, (typing?.trait === trait ? typing.text : wanted.get(trait)) ?? "");
});

addEventListener("input", (event) => {
  const box = targetOf(event);
  if (!traitOf(box) || box.type === "range") return;
  if (typing?.trait !== traitOf(box)) sendTyped();
  clearTimeout(timer);
  typing = { trait: traitOf(box), text: box.value };
  // Half a number must not change the place.
  if (!box.closest("[data-moves-to]")) timer = setTimeout(sendTyped, TYPING_MS);
});

addEventListener("change", (event) => traitOf(targetOf(event)) && sendTyped());
addEventListener("requestfailed", () => endMove?.(false));
