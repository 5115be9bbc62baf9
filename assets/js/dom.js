// Small helpers for a page that React, through Dash, owns most of.

export const byId = (id) => document.getElementById(id);
export const all = (selector, root = document) => [...root.querySelectorAll(selector)];
export const nextFrame = () => new Promise(requestAnimationFrame);
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const isShown = (element) => element.getClientRects().length > 0;
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const rounded = (value, digits = 3) => Number(value.toPrecision(digits));

export function create(tag, properties = {}) {
  return Object.assign(document.createElement(tag), properties);
}

/** The browser's own slider. Dash's passes every move through its store, which is slow. */
export function createSlider(id, label, steps) {
  const slider = create("input", { id, type: "range", min: 0, max: steps, value: 0 });
  slider.setAttribute("aria-label", label);
  return slider;
}

/** Resolves with what `find` returns, as soon as the page has it. */
export function appeared(find) {
  return new Promise((resolve) => {
    const observer = new MutationObserver(look);
    function look() {
      const found = find();
      if (!found) return;
      observer.disconnect();
      resolve(found);
    }
    observer.observe(document, { childList: true, subtree: true });
    look();
  });
}

const filled = new Map();

/** Puts the server's markup, which has all text escaped, into slots that React leaves empty. */
export function fill(slots = {}) {
  for (const [id, markup] of Object.entries(slots)) {
    if (filled.get(id) !== markup) byId(id).innerHTML = markup;
    filled.set(id, markup);
  }
}

const writeValue = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;

/** An input event that the page made itself, not the user. */
export class OwnInput extends Event {}

/** Sets one of Dash's inputs as typing would, so that React does not put the old value back. */
export function setValue(id, value) {
  const input = byId(id);
  if (!input || input.value === String(value)) return;
  writeValue.call(input, value);
  input.dispatchEvent(new OwnInput("input", { bubbles: true }));
}

let stamps = 0;

/** Has Dash render components afresh in an element, and resolves once they are on the page. */
export async function rebuild(id, children) {
  const stamp = `${id}-${++stamps}`;
  const wrapper = {
    namespace: "dash_html_components",
    type: "Div",
    props: { id: stamp, children },
  };
  window.dash_clientside.set_props(id, { children: wrapper });
  await appeared(() => byId(stamp));
}

const actions = new Map();

/** Handles clicks on every element, present or future, with this `data-action`. */
export function onAction(name, handler) {
  actions.set(name, handler);
}

document.addEventListener("click", (event) => {
  const element = event.target.closest?.("[data-action]");
  if (element) actions.get(element.dataset.action)?.(element.dataset, element);
});

export function setOptions(select, labels, fallback) {
  const kept = select.value in labels ? select.value : fallback;
  const current = Object.fromEntries([...select.options].map((each) => [each.value, each.text]));
  if (JSON.stringify(current) !== JSON.stringify(labels)) {
    select.replaceChildren(...Object.entries(labels).map(([key, text]) => new Option(text, key)));
  }
  select.value = kept in labels ? kept : Object.keys(labels)[0];
}

export function say(id, text, isError = false) {
  const element = byId(id);
  if (!element) return;
  element.textContent = text;
  element.classList.toggle("error", isError);
}
