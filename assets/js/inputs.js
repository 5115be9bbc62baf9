// Each update of Dash's store costs a frame, so during a drag the inputs run ahead of it.
// They catch up as they do with typing: after set_props, text that is no number flicks back first.

import { isLive, setProps } from "./dom.js";

class ReplayedInput extends Event {}

/**
 * Changes a value as a key would, past the setter by which React tracks it.
 * @type {(input: HTMLInputElement, text: string) => HTMLInputElement}
 */
export function showAhead(input, text) {
  Reflect.set(HTMLInputElement.prototype, "value", text, input);
  return input;
}

/** @type {(input: HTMLInputElement, text?: string) => void} */
export function tellDash(input, text = input.value) {
  if (!isLive()) return setProps(input.id, { value: text });
  showAhead(input, text).dispatchEvent(new ReplayedInput("input", { bubbles: true }));
}

/**
 * Hears the user's moves before Dash does, so that the listener can keep them from it.
 * @type {(names: string[], listener: (event: Event) => void) => void}
 */
export function intercept(names, listener) {
  for (const name of names) {
    addEventListener(name, (event) => event instanceof ReplayedInput || listener(event), {
      capture: true,
    });
  }
}

// Dash has had it by now, and the scripts' own listeners are on the window.
document.addEventListener(
  "input",
  (event) => event instanceof ReplayedInput && event.stopPropagation(),
);
