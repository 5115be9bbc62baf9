// React, through Dash, owns the page. Scripts write only where it leaves a blank.

import { nodesOf } from "./page/markup.js";
import { TEXT_RUN } from "./page/translation.js";

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {(id: string) => HTMLInputElement} */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));
/** @type {(selector: string, root?: ParentNode) => HTMLElement[]} */
export const all = (selector, root = document) => Array.from(root.querySelectorAll(selector));
/** @type {(ms: number) => Promise<void>} */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
/** @type {(value: number, digits?: number) => number} */
export const rounded = (value, digits = 3) => Number(value.toPrecision(digits));
/** @type {(value: number) => string} */
export const headcount = (value) =>
  value > 0 && value < 0.5 ? "under 1" : Math.round(rounded(value)).toLocaleString("en");

/** @type {Map<string, Json>} Until the page is live, this holds the props that Dash will get. */
export const unmounted = new Map();
/** Returns whether Dash's page has replaced the server's copy; see page/start.js. */
export const isLive = () => !byId("arrival");

/** @type {(id: string | object, props: Json) => void} */
export function setProps(id, props) {
  if (isLive()) return dash_clientside.set_props(id, props);
  Object.assign(unmounted.get(JSON.stringify(id)) ?? {}, props);
  const copy = typeof id === "string" && inputById(id);
  if (copy && "value" in props) copy.value = props.value;
  if (copy && "children" in props) copy.replaceChildren(...nodesOf(props.children));
}
/** @type {(id: string | object, data: unknown) => void} */
export const store = (id, data) => setProps(id, { data });
/** Returns the id of the component that fired the clientside callback that is running. */
export const trigger = () => dash_clientside.callback_context.triggered_id;

/**
 * Returns an event's element, passing over those that only wrap its text for translation.
 * @param {Event} event
 */
export function targetOf({ target }) {
  const own = target instanceof Element ? target.closest(`:not(font, .${TEXT_RUN})`) : target;
  return /** @type {HTMLInputElement} */ (own);
}

/**
 * Returns a component's properties. Read texts here, since the page may show a translation.
 * @type {(id: string | object) => Json}
 */
export function propsOf(id) {
  if (!isLive()) return unmounted.get(JSON.stringify(id)) ?? {};
  try {
    return dash_component_api.getLayout(id)?.props ?? {};
  } catch {
    return {}; // Dash has dropped the component, although React may still show it.
  }
}

/** @type {(id: string, text: string) => void} */
export function say(id, text) {
  if (byId(id) && (propsOf(id).children ?? "") !== text) setProps(id, { children: text });
}

/**
 * Writes a number that follows the clock, and keeps a translator from it.
 * @type {(element: HTMLElement | null, text: string) => void}
 */
export function showNumber(element, text) {
  if (!element) return;
  if (element.translate) element.translate = false;
  if (element.textContent !== text) element.textContent = text;
}

/** @type {<K extends keyof HTMLElementTagNameMap>(tag: K, props?: object) => HTMLElementTagNameMap[K]} */
export const create = (tag, props = {}) => Object.assign(document.createElement(tag), props);

/** @type {(element: Element) => boolean} */
export function isInView(element) {
  const { top, bottom, width } = element.getBoundingClientRect();
  return width > 0 && bottom > 0 && top < innerHeight;
}
