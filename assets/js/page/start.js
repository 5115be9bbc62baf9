// The page arrives as HTML, together with the components that it was made from; see
// callbacks/pages.py. The scripts first arrange that copy, and then do the same for Dash's.
// Meanwhile the picture plays and previews answer the form; replay.js then repeats every act.

import { byId, unmounted } from "../dom.js";
import { startShell } from "../explorer/view.js";
import { persist } from "../network.js";
import { goLive, showFirstView } from "./first-view.js";
import { fetchPlotly, mountGraphs, movePosters } from "./plotly.js";
import { notePlace, replay, untilResting } from "./replay.js";

/** @type {(page: Document) => Opening | null} */
const openingIn = (page) => JSON.parse(page.getElementById("opening")?.textContent ?? "null");

/** Fetches the page for the whole link, if the server could not see all of it or was busy. */
async function fetchPage() {
  const { classList } = document.documentElement;
  byId("arrival").querySelector("main")?.replaceChildren();
  const address = `${byId("shell").dataset.prefix}open`;
  const response = await persist(address, {
    method: "POST",
    body: location.search + location.hash,
  });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const copy = page.getElementById("arrival");
  if (!copy) return null; // The connection's line says why.
  byId("arrival").replaceWith(copy);
  classList.remove("unread");
  document.title = page.title;
  return openingIn(page);
}

/** @param {Json | Json[] | null} node */
function noteProps(node) {
  if (Array.isArray(node)) node.forEach(noteProps);
  else if (node?.props) {
    if (node.props.id) unmounted.set(JSON.stringify(node.props.id), node.props);
    noteProps(node.props.children);
  }
}

async function arrive() {
  const isUnread = document.documentElement.matches(".unread");
  const opening = (isUnread ? null : openingIn(document)) ?? (await fetchPage());
  if (!opening) return null;
  byId("opening").remove();
  noteProps(opening.layout);
  startShell();
  document.documentElement.classList.remove("arriving");
  if (opening.start) showFirstView(opening.start);
  return opening;
}

/**
 * This runs before the browser paints again, so the two copies are never both there.
 * @param {Opening} opening
 */
function swap({ start, graphs }) {
  const copy = byId("arrival");
  const restorePlace = notePlace(copy);
  copy.remove();
  unmounted.clear();
  startShell();
  movePosters(copy);
  if (start) goLive(start, replay);
  else replay();
  restorePlace();
  mountGraphs(graphs);
}

// Every module has run by the time that this does.
const arrived = Promise.resolve().then(arrive);

/** Gives Dash the page's components. */
export async function showPage() {
  const opening = await arrived;
  if (!opening) return dash_clientside.no_update;
  if (opening.graphs.length) fetchPlotly();
  await untilResting();
  const observer = new MutationObserver(() => {
    observer.disconnect();
    swap(opening);
  });
  observer.observe(byId("root"), { childList: true });
  return opening.layout;
}
