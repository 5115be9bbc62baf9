// This module keeps values between pages in sessionStorage, which ends with the tab.

import * as storage from "../page/storage.js";

/** @type {(name: string, value: object | null) => void} */
export function remember(name, value) {
  // The old value must go even if the new one is too large to keep.
  for (const each of [null, value]) storage.keep("sessionStorage", `epifront-${name}`, each);
}

/** @param {string} name */
export const recall = (name) => storage.recall("sessionStorage", `epifront-${name}`);
