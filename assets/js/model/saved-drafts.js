// This module saves what must outlive a reload: the drafts, each under the model that it belongs
// to, and the picker's written model.

import { byId, create } from "../dom.js";
import * as storage from "../page/storage.js";

const MOST_DRAFTS = 6;

/** @type {Json} This stands in for the browser's storage, where that is refused. */
const memory = {};

/** @type {(key: string, value: unknown) => void} */
export function keep(key, value) {
  memory[key] = value;
  storage.keep("sessionStorage", `epifront-${key}`, memory[key]);
}

/** @param {string} key */
export const kept = (key) => memory[key] ?? storage.recall("sessionStorage", `epifront-${key}`);

/** @type {(model: string) => Draft | undefined} */
export const draftFor = (model) => kept("drafts")?.[model];

/** @type {(model: string, draft?: Draft) => void} */
export function keepDraft(model, draft) {
  const others = Object.entries(kept("drafts") ?? {}).filter(([key]) => key !== model);
  keep("drafts", Object.fromEntries([...others.slice(1 - MOST_DRAFTS), [model, draft]]));
}

/**
 * The last written model stays in the picker while a built-in one is on screen.
 * @type {(model: string, name?: string) => void}
 */
export function offerWritten(model, name) {
  if (name !== undefined) keep("written", { value: model, textContent: `✎ ${name} (written)` });
  if (!kept("written")) return;
  const option = byId("written-model") ?? create("option", { id: "written-model" });
  byId("model").prepend(Object.assign(option, kept("written")));
}
