// On one screen, a step with many words is set in smaller type, so that it need not scroll.

import { all } from "../dom.js";

const SCALES = [1, 0.94, 0.88, 0.82, 0.76, 0.7, 0.65];

function fit() {
  const [words] = all(".one-screen .lesson .words");
  for (const scale of words ? SCALES : []) {
    words.style.setProperty("--fit", String(scale));
    if (words.scrollHeight <= words.clientHeight) return;
  }
}

const resizing = new ResizeObserver(() => requestAnimationFrame(fit));

/** Fits the card that is there now, and again whenever it or its answer changes size. */
export function keepWordsFitted() {
  resizing.disconnect();
  for (const part of all(".lesson, .lesson .reveal, #lesson-mark")) resizing.observe(part);
}
