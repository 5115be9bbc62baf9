// In Present, a clicker presses the lesson's own buttons. Forwards, it first gives the answer.

import { all, targetOf } from "../dom.js";

const [ON, BACK] = [".tell, .onward", ".backward"];
/** @type {Fields} Each key that clickers send presses one of these buttons. */
const BUTTONS = {
  PageDown: ON,
  ArrowRight: ON,
  ArrowDown: ON,
  PageUp: BACK,
  ArrowLeft: BACK,
  ArrowUp: BACK,
};

const presented = () => all("[data-mode=present] .lesson")[0];

/** Arrows belong to a slider or a menu that has the focus. A clicker's page keys never do. */
function isForClicker(/** @type {KeyboardEvent} */ event) {
  const isModified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  if (isModified || !(event.key in BUTTONS) || !presented()) return false;
  const ownsArrows = targetOf(event).matches("input, select, textarea, [role=slider]");
  return event.key.startsWith("Page") || !ownsArrows;
}

/** @param {KeyboardEvent} event */
function click(event) {
  if (!isForClicker(event)) return;
  event.preventDefault();
  event.stopPropagation();
  if (event.repeat) return;
  const [dialog] = /** @type {HTMLDialogElement[]} */ (all("dialog[open]"));
  const shown = all(BUTTONS[event.key], presented()).find((button) => button.offsetParent);
  if (dialog) dialog.close();
  else shown?.click();
}

addEventListener("keydown", click, { capture: true });
// After a drag with the mouse, the arrows go back to the clicker.
addEventListener("pointerup", (event) => {
  if (presented() && targetOf(event).matches("[type=range], .flag")) targetOf(event).blur();
});
