// Runs before anything is drawn, so that the page never flashes in the wrong theme or mode.
{
  const root = document.documentElement;
  let chosen = null;
  try {
    chosen = localStorage.getItem("epifront-theme");
  } catch {
    // Storage is closed to some embedded pages.
  }
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.dataset.theme = chosen ?? preferred;
  root.dataset.mode = new URLSearchParams(location.search).get("mode") ?? "";
}
