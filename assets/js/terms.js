// Explains a glossary term beside the place where it is used.

import { clamp, create, onAction } from "./dom.js";

const bubble = create("div", { id: "definition" });
let owner = null;

function close() {
  owner?.setAttribute("aria-expanded", "false");
  owner = null;
  bubble.textContent = "";
}

function define({ definition }, term) {
  const wasOpen = owner === term;
  close();
  if (wasOpen) return;
  owner = term;
  term.setAttribute("aria-expanded", "true");
  bubble.textContent = definition;
  const { left, bottom } = term.getBoundingClientRect();
  const rightmost = document.documentElement.clientWidth - bubble.offsetWidth - 8;
  bubble.style.left = `${clamp(left, 8, rightmost)}px`;
  bubble.style.top = `${bottom + scrollY + 6}px`;
}

export function startTerms() {
  bubble.setAttribute("role", "status");
  document.body.append(bubble);
  onAction("define", define);
  document.addEventListener("keydown", ({ key }) => key === "Escape" && close());
  for (const name of ["pointerdown", "focusin"]) {
    document.addEventListener(name, ({ target }) => owner?.contains(target) || close());
  }
}
