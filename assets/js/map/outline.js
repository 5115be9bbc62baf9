// Opens a GeoJSON file as the map's outline, by callbacks/map/outline.py.

import { byId, create, inputById, targetOf } from "../dom.js";
import { state } from "../state.js";
import { setFields, update, work } from "./drawing.js";

const MOST_MEGABYTES = 5;

/** @param {string} message */
const tell = (message) => update({ message, chosen: null, tool: "" });

/** @type {(file: File, why: string) => void} */
function refuse(file, why) {
  work.refusal = `${file.name} was not opened. ${why}`;
  tell(work.refusal);
}

/** @param {File} file */
async function open(file) {
  if (file.size > MOST_MEGABYTES * 1e6) {
    return refuse(file, `Simplify it to under ${MOST_MEGABYTES} MB first.`);
  }
  tell(`Reading ${file.name}…`);
  const asked = JSON.stringify({ fields: state.fields, kind: inputById("outline-kind").value });
  const body = new Blob([asked, "\n", file]);
  const response = await fetch(`${byId("shell").dataset.prefix}outline`, { method: "POST", body });
  const { changes, say = "" } = response.ok ? await response.json() : {};
  if (!changes) return refuse(file, say);
  setFields(changes);
  tell(say);
}

addEventListener("click", (event) => {
  const action = targetOf(event).dataset?.outline;
  if (action === "remove") {
    setFields({ outline: "[]" });
    tell("");
  }
  if (action !== "open") return;
  const chooser = create("input", { type: "file", accept: ".geojson,.json,application/geo+json" });
  chooser.onchange = () => chooser.files?.[0] && open(chooser.files[0]);
  chooser.click();
});
