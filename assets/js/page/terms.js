// A glossary term is explained beside the place where it is used.

import { clamp, create, targetOf } from "../dom.js";

const GAP = 8;
const bubble = document.body.appendChild(create("div", { id: "definition" }));
bubble.setAttribute("role", "status");
/** @type {Element | null} */
let owner = null;

function close() {
  owner?.setAttribute("aria-expanded", "false");
  owner = null;
  bubble.textContent = "";
}

addEventListener("click", (event) => {
  const term = targetOf(event).closest("[data-definition]");
  const wasOpen = owner === term;
  close();
  if (!term || wasOpen) return;
  owner = term;
  term.setAttribute("aria-expanded", "true");
  bubble.textContent = term.getAttribute("data-definition");
  const { left, bottom } = term.getBoundingClientRect();
  const rightmost = document.documentElement.clientWidth - bubble.offsetWidth - GAP;
  bubble.style.left = `${clamp(left, GAP, rightmost)}px`;
  bubble.style.top = `${bottom + scrollY + GAP}px`;
});
addEventListener("keydown", ({ key }) => key === "Escape" && close());
for (const name of ["pointerdown", "focusin"]) {
  addEventListener(name, (event) => owner?.contains(targetOf(event)) || close());
}
