// Tells first-screen.css how much of the first screen is left for the pictures.

import { all, byId } from "../dom.js";

export function fitStage() {
  const explorer = byId("explorer");
  const boxes = all(
    ":scope > :is(#link-notice, .summary, #tabs), #tabs > [role=tablist]",
    explorer,
  );
  /** On a drawn map, the verdict stands beside the picture. */
  const isBeside = (/** @type {HTMLElement} */ box) =>
    box.offsetLeft + box.offsetWidth <= byId("animation").offsetLeft &&
    explorer.matches(".on-map[data-tab=watch]");
  function measure() {
    // A verdict that wraps differently during a drag must not resize every chart.
    if (explorer.matches(".partial")) return;
    const bottoms = boxes
      .filter((box) => box.offsetHeight && !isBeside(box))
      .map((box) => box.getBoundingClientRect().bottom + scrollY);
    explorer.style.setProperty("--taken", `${Math.ceil(Math.max(0, ...bottoms))}px`);
  }
  measure();
  const refit = () => requestAnimationFrame(measure);
  const resizing = new ResizeObserver(refit);
  for (const box of boxes) resizing.observe(box);
  addEventListener("pictureshown", refit);
  const [summary] = all(".summary");
  byId("controls").addEventListener("pointerdown", () =>
    summary.style.setProperty("--held", `${summary.getBoundingClientRect().height}px`),
  );
  byId("controls").addEventListener("pointerleave", () => summary.style.removeProperty("--held"));
  new IntersectionObserver((entries) => {
    explorer.classList.toggle("verdict-away", !entries.at(-1)?.isIntersecting);
  }).observe(summary);
}
