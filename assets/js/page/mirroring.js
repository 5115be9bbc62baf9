// Classes say what a large box holds. With `:has()` on a box around the animation, the
// browser would restyle all of it for every frame.

import { byId } from "../dom.js";

const CHANGES = { childList: true, subtree: true, attributeFilter: ["class", "hidden"] };

/**
 * Gives `target` the class `name` for as long as the element `id` holds a match.
 * @type {(id: string, selector: string, target: Element, name: string) => void}
 */
export function mirror(id, selector, target, name) {
  const watched = byId(id);
  const update = () => target.classList.toggle(name, Boolean(watched.querySelector(selector)));
  new MutationObserver(update).observe(watched, CHANGES);
  update();
}

export function mirrorExplorer() {
  const explorer = byId("explorer");
  mirror("lesson", ".lesson", explorer, "teaching");
  mirror("lesson", '[data-lesson-field$=".t"]', explorer, "teaching-time");
  mirror("timeline", ":scope > .taught", explorer, "teaching-chart");
  mirror("panels", ".open #side-by-side:not([hidden])", explorer, "comparing");
}
