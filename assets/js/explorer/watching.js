// Keeps the size of a box and whether it is in view. Asking for them in each frame of playback
// would make the browser lay the page out.

/** @typedef {{width: number, height: number, type: number, isInView: boolean}} Facts */

/** @type {WeakMap<Element, Facts>} */
const known = new WeakMap();

/** It sends "change" when a watched box changes size. */
export const boxes = new EventTarget();

/** @param {Element} box */
function measure(box) {
  const { top, bottom } = box.getBoundingClientRect();
  const facts = {
    width: box.clientWidth,
    height: box.clientHeight,
    type: parseFloat(getComputedStyle(box).fontSize),
    isInView: box.clientWidth > 0 && bottom > 0 && top < innerHeight,
  };
  known.set(box, facts);
  return facts;
}

const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) measure(target);
  requestAnimationFrame(() => boxes.dispatchEvent(new Event("change")));
});
const scrolling = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    Object.assign(known.get(target) ?? {}, { isInView: isIntersecting });
  }
});

/**
 * Returns what is known of a box. With `afresh` it is measured now, as it must be for printing.
 * @type {(box: Element, afresh?: boolean) => Facts}
 */
export function watch(box, afresh = false) {
  const facts = known.get(box);
  if (facts) return afresh ? measure(box) : facts;
  resizing.observe(box);
  scrolling.observe(box);
  return measure(box);
}
