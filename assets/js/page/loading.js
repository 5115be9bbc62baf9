// Starts the page's scripts, and then Dash, once the server's copy of the page has been painted.
// It is written into the document's head; see layouts/document.py.
{
  const { classList } = document.documentElement;
  const LONGEST_WAIT_MS = 1000; // A page that is out of view is never painted.
  classList.add("arriving");

  /** @type {(script: HTMLScriptElement) => Promise<unknown>} */
  const run = (script) =>
    new Promise((resolve) => {
      document.body.append(Object.assign(script, { async: false })); // They then run in order.
      if (script.src) script.onload = script.onerror = resolve;
      else resolve(null);
    });

  addEventListener("load", async () => {
    await new Promise((resolve) => {
      requestAnimationFrame(() => setTimeout(resolve));
      setTimeout(resolve, LONGEST_WAIT_MS);
    });
    const { content } = /** @type {HTMLTemplateElement} */ (document.getElementById("scripts"));
    await Promise.all(
      Array.from(document.importNode(content, true).querySelectorAll("script"), run),
    );
    const own = /** @type {Json} */ (window.dash_clientside?.epifront);
    if (own && window.DashRenderer) {
      own.allowTranslation();
      new DashRenderer();
      return;
    }
    // Modules do not load in a sandboxed frame, which has no origin.
    classList.remove("arriving");
    document
      .getElementById(origin === "null" ? "sandboxed" : "unstarted")
      ?.removeAttribute("hidden");
  });
}
