// Storage is closed to some embedded pages, and can be full. Neither is an error.

/** @typedef {"localStorage" | "sessionStorage"} Place */

/** @type {(place: Place, key: string) => Json | null} */
export function recall(place, key) {
  try {
    return JSON.parse(window[place].getItem(key) ?? "null");
  } catch {
    return null;
  }
}

/**
 * Returns whether the value was stored.
 * @type {(place: Place, key: string, value: object | null) => boolean}
 */
export function keep(place, key, value) {
  try {
    window[place].setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
