// Runs before the page is drawn, and notes what the user does until it is live; see replay.js.
{
  /** @type {EarlyAct[]} */
  const acts = [];
  window.earlyActs = acts;
  for (const type of ["input", "change", "click", "pointerdown", "keydown"]) {
    addEventListener(
      type,
      (event) => {
        const target = /** @type {HTMLInputElement} */ (event.target);
        // Links and glossary terms need nothing of Dash.
        if (!target.closest?.("#arrival") || target.closest("a, [data-definition]")) return;
        event.stopImmediatePropagation();
        const id = (type === "click" ? target.closest("button") : target)?.id;
        if (id && !type.endsWith("down")) acts.push({ type, id, value: target.value });
      },
      true,
    );
  }
  // The server has not seen this part of the link, so the page that it sent answers another.
  const { pathname, hash } = location;
  const prefix = document.documentElement.dataset.assets?.replace(/assets\/\w+$/, "");
  const isExplorer = pathname === prefix || `${pathname}/` === prefix;
  document.documentElement.classList.toggle("unread", isExplorer && hash.includes("="));
}
