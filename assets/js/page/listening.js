// Notes what the user does until the page is live; see replay.js. It is written into the head.
{
  /** @type {EarlyAct[]} */
  const acts = [];
  window.earlyActs = acts;
  // The page's own scripts can answer these, until an act has had to wait for Dash.
  const ANSWERED = "#form :is([data-field], [data-trait]:not([data-moves-to])) input";
  let isWaiting = false;
  for (const type of ["input", "change", "click", "pointerdown", "keydown"]) {
    addEventListener(
      type,
      (event) => {
        const target = /** @type {HTMLInputElement} */ (event.target);
        // Links and glossary terms need nothing of Dash.
        if (!target.closest?.("#arrival") || target.closest("a, [data-definition]")) return;
        const id = (type === "click" ? target.closest("button") : target)?.id;
        const isAct = id && !type.endsWith("down");
        if (isAct) acts.push({ type, id, value: target.value });
        if (isAct && (type === "click" || !target.matches(ANSWERED))) isWaiting = true;
        if (!isAct || isWaiting) event.stopImmediatePropagation();
      },
      true,
    );
  }
  // The server has not seen this part of the link, so the page that it sent answers another.
  const { pathname, hash } = location;
  const prefix = document.documentElement.dataset.assets?.replace(/assets\/\w+$/, "");
  const isExplorer = pathname === prefix || `${pathname}/` === prefix;
  document.documentElement.classList.toggle("exploring", isExplorer);
  document.documentElement.classList.toggle("unread", isExplorer && hash.includes("="));
}
