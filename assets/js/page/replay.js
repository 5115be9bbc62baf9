// Carries what the user did on the server's copy of the page over to the live one.

import { all, byId, inputById, pause, targetOf } from "../dom.js";
import { isPreviewing } from "../form/preview.js";
import { showAhead, tellDash } from "../inputs.js";

const QUIET_POLLS = 4;
const POLL_MS = 25;
const REST_MS = 700;
const LONGEST_WAIT_MS = 4000;

/**
 * Notes the open folds, the scrolling and the focus. The function returned restores them.
 * @param {HTMLElement} copy
 */
export function notePlace(copy) {
  const folds = all("details", copy).map((each) => each.hasAttribute("open"));
  const scrolled = all("div[id], section[id]", copy)
    .map(({ id, scrollTop }) => ({ id, scrollTop }))
    .filter(({ scrollTop }) => scrollTop);
  const focused = /** @type {HTMLInputElement} */ (document.activeElement);
  const focusable = "a, button, input, select, summary";
  const [turn, top] = [all(focusable, copy).indexOf(focused), scrollY];
  const { id, selectionStart = null, selectionEnd } = focused;
  return () => {
    for (const [k, fold] of all("#shell details").entries()) {
      if (folds[k]) fold.setAttribute("open", "");
    }
    if (turn >= 0)
      (byId(id) ?? all(focusable, byId("shell"))[turn])?.focus({ preventScroll: true });
    if (selectionStart !== null) inputById(id)?.setSelectionRange(selectionStart, selectionEnd);
    for (const each of scrolled) byId(each.id)?.scrollTo(0, each.scrollTop);
    if (scrollY !== top) scrollTo(0, top);
  };
}

let editedAt = -Infinity;
for (const name of ["focusin", "input"]) {
  addEventListener(
    name,
    (event) => {
      if (targetOf(event).matches?.("#arrival #form input")) editedAt = performance.now();
    },
    true,
  );
}

/** Drawing Dash's page stalls a phone, so it lets the user finish a change and see its answer. */
export async function untilResting() {
  const until = performance.now() + LONGEST_WAIT_MS;
  while (performance.now() < until) {
    if (isPreviewing() || all("#controls[aria-busy]").length) editedAt = performance.now();
    if (performance.now() - editedAt > REST_MS) return;
    await pause(POLL_MS);
  }
}

/** @type {(act: EarlyAct) => boolean} Returns whether the server may now rewrite the form. */
function perform({ type, id, value }) {
  const control = inputById(id);
  if (!control) return false;
  const isMenu = control.tagName === "SELECT";
  if (type === "click") control.click();
  else if (control.matches("[type=checkbox], [type=radio]")) type === "change" && control.click();
  else {
    if (isMenu) control.value = value;
    else showAhead(control, value);
    control.dispatchEvent(new Event(type, { bubbles: true }));
  }
  return type === "click" || (type === "change" && (isMenu || !!control.closest("[data-trait]")));
}

async function untilAnswered() {
  for (let quiet = 0; quiet < QUIET_POLLS; quiet++) {
    await pause(POLL_MS);
    if (document.querySelector("[data-dash-is-loading]:not(.graph), #controls[aria-busy]"))
      quiet = 0;
  }
}

/** Repeats the user's acts in order. Those before the first that needs the server take effect at once. */
export async function replay() {
  const acts = window.earlyActs.splice(0);
  // A box whose turn comes later shows its text now, and the user may go on typing in it.
  for (const { type, id, value } of acts) {
    if (type === "input" && inputById(id)?.type === "text") tellDash(inputById(id), value);
  }
  /** @param {Event} event */
  function overtake(event) {
    const { id, value } = targetOf(event);
    for (const act of event.isTrusted ? acts : []) if (act.id === id) act.value = value;
  }
  addEventListener("input", overtake, true);
  for (const [k, act] of acts.entries()) {
    const next = acts[k + 1];
    if (act.type === "input" && next?.type === "input" && next.id === act.id) continue;
    if (perform(act) && next) await untilAnswered();
  }
  removeEventListener("input", overtake, true);
}
