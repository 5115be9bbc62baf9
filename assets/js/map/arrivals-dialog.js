// Lists when the front reaches each town and district, and saves that as CSV or GeoJSON.

import { create, inputById } from "../dom.js";
import { state } from "../state.js";
import { ask, button, holding, save, showDialog } from "./dialog.js";

const INEXACT = "The solver did not meet its tolerance, so take these figures as rough.";

/** @type {(table: {headings: string[], rows: string[][], note: string}) => HTMLElement[]} */
function tableOf({ headings, rows, note }) {
  /** @type {(text: string, scope: string) => HTMLElement} */
  const heading = (text, scope) => create("th", { textContent: text, scope });
  const head = holding("tr", "", ...headings.map((each) => heading(each, "col")));
  const body = rows.map(([name, ...rest]) =>
    holding("tr", "", heading(name, "row"), ...rest.map((each) => holding("td", "", each))),
  );
  const table = holding("table", "", holding("thead", "", head), holding("tbody", "", ...body));
  return [holding("p", "hint", note), table];
}

export async function openArrivals() {
  const fields = { ...state.fields };
  const status = create("p", { className: "status", role: "status", textContent: "Counting…" });
  /** @param {string} form */
  async function fetched(form) {
    const comma = inputById("csv-style")?.value === "comma";
    const reply = await ask("arrivals", JSON.stringify({ fields, form, comma }));
    status.textContent = reply.say ?? (reply.isAccurate === false ? INEXACT : "");
    if (reply.file) save(reply.file);
    return reply;
  }
  const files = [button("Table (CSV)", () => fetched("csv"))];
  if (state.picture?.plane?.place.isOnEarth)
    files.push(button("Map (GeoJSON)", () => fetched("geojson")));
  const list = create("div", {
    className: "tables",
    tabIndex: 0,
    role: "group",
    ariaLabel: "Tables",
  });
  showDialog(
    "arrivals-dialog",
    "When the front arrives",
    holding("div", "row", ...files),
    status,
    list,
  );
  list.append(...((await fetched("tables")).tables ?? []).flatMap(tableOf));
}
