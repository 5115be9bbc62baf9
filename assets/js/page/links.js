// Writes a state as a link. tests/js/link-cases.json holds the server to the same encoding.

/** @typedef {{fields: Fields, pinned: Fields, view: Fields}} Snapshot */

/** Servers refuse much more than this, so the rest of a link goes after a #. */
export const LONGEST_QUERY = 7500;

/**
 * Unlike encodeURIComponent, this accepts half a surrogate pair.
 * @param {Fields} entries
 */
export const toQuery = (entries) =>
  String(new URLSearchParams(entries))
    .replaceAll("+", "%20")
    .replace(/%(2F|28|29|2C|7E)/g, decodeURIComponent);

/**
 * Returns the part of a link from its question mark on.
 * @type {(snapshot: Snapshot, mode?: string) => string}
 */
export function addressOf(snapshot, mode) {
  const { v, frames, ...rest } = snapshot.fields;
  const { mode: _, ...view } = snapshot.view;
  const pinned = Object.entries(snapshot.pinned).map(([key, text]) => [`pin.${key}`, text]);
  // `frames` goes last, so that a link which is cut short shows it by lacking it.
  const scenario = toQuery({ v, ...rest, ...Object.fromEntries(pinned), frames });
  const withMode = (/** @type {Fields} */ keys) => toQuery(mode ? { ...keys, mode } : keys);
  const look = withMode(view);
  if (scenario.length + look.length <= LONGEST_QUERY) return `?${scenario}${look && "&"}${look}`;
  // A teacher's lesson or a fit's draws can be long too. Only the mode must reach the server.
  const { lesson, ...brief } = view;
  const fits = withMode(brief).length <= LONGEST_QUERY;
  const moved = toQuery(fits ? (lesson ? { lesson } : {}) : view);
  return `?${withMode(fits ? brief : {})}#${moved}${moved && "&"}${scenario}`;
}
