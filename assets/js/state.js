// The scripts keep this between Dash's updates. The link holds its first three parts.

export const state = {
  /** @type {Fields} These are as typed, and so ahead of Dash's store during a drag. */
  fields: {},
  /** @type {Fields} */
  pinned: {},
  /** @type {Fields} */
  view: {},
  look: { theme: "", size: 0 },
  /** @type {Picture | null} */
  picture: null,
  /** @type {LessonStep | null} */
  step: null,
};

/**
 * Returns whether these are the fields as they stand, apart from the `free` ones.
 * @type {(fields: Fields | undefined, free?: string[]) => boolean}
 */
export const isCurrent = (fields = {}, free = []) =>
  Object.keys({ ...fields, ...state.fields }).every(
    (key) => free.includes(key) || fields[key] === state.fields[key],
  );
