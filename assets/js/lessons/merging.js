// A three-way merge of a lesson's draft, which several of the browser's tabs may be changing.

/** @type {(a: unknown, b: unknown) => boolean} */
export const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** @type {(draft: Json) => Json[]} */
export const stepsOf = (draft) => (Array.isArray(draft.steps) ? draft.steps : []);

/**
 * Returns the steps, less one copy of each of the others.
 * @type {(steps: Json[], others: Json[]) => Json[]}
 */
function without(steps, others) {
  const left = [...steps];
  for (const other of others) {
    const place = left.findIndex((step) => isSame(step, other));
    if (place >= 0) left.splice(place, 1);
  }
  return left;
}

/**
 * Returns a draft with both our changes to `base` and theirs. If both sides have rewritten the
 * same step, both versions are kept.
 * @type {(base: Json, ours: Json, theirs: Json) => Json}
 */
export function mergeDrafts(base, ours, theirs) {
  if (isSame(base, theirs)) return ours;
  const merged = { ...theirs };
  for (const key of Object.keys({ ...base, ...ours })) {
    if (isSame(base[key], ours[key])) continue;
    if (key in ours) merged[key] = ours[key];
    else delete merged[key];
  }
  const [before, mine, others] = [base, ours, theirs].map(stepsOf);
  if (isSame(before, mine)) return merged;
  const steps = [...without(mine, without(before, others)), ...without(others, before)];
  return { ...merged, steps };
}
