// Chooses a country or a US state by its name, or opens a map's file.

import { all, create, setProps, store } from "../dom.js";
import { addressOf } from "../page/links.js";
import { state } from "../state.js";
import { ask, button, holding, save, showDialog } from "./dialog.js";
import { update, work } from "./drawing.js";

const MOST_MEGABYTES = 5;
const EXTENSIONS = ".geojson,.topojson,.json,.kml,.kmz,.zip";
const COORDINATES = {
  auto: "Whichever fits",
  globe: "Longitude and latitude",
  plain: "Plain x and y",
};
const ABOUT_FILES =
  "GeoJSON, TopoJSON, KML, KMZ or a zipped shapefile. Districts with a population or density " +
  "column get hosts of their own. The server does not keep the file.";
const OTHER_COLUMN = "“Real place…” lets you choose the column.";

/** @type {{file: File, columns: string[]} | null} It is kept so that its column can be changed. */
let lastOpened = null;

export function openPlaceDialog() {
  const name = create("input", {
    id: "place-name",
    type: "search",
    placeholder: "France, Kenya, Texas…",
    autocomplete: "off",
    spellcheck: false,
  });
  const kind = create("select", { id: "outline-kind" });
  kind.append(...Object.entries(COORDINATES).map(([key, label]) => new Option(label, key)));
  const chooser = create("input", {
    id: "place-file",
    type: "file",
    accept: EXTENSIONS,
    hidden: true,
  });
  const [found, status, credit] = [
    holding("div", "found"),
    holding("p", "status"),
    holding("p", "hint"),
  ];
  status.role = "status";
  const dialog = showDialog(
    "place-dialog",
    "A real place",
    create("label", { htmlFor: name.id, textContent: "Country or US state" }),
    name,
    found,
    status,
    holding("h3", "", "Or a map of your own"),
    holding("p", "hint", ABOUT_FILES),
    holding(
      "div",
      "row",
      button("Open a file…", () => chooser.click()),
      holding("label", "hint", "Its coordinates ", kind),
      chooser,
    ),
    ...columnChoice(),
    credit,
  );
  name.focus();

  const refuse = (/** @type {string} */ why) =>
    status.replaceChildren(holding("span", "error", why));

  function columnChoice() {
    if (!lastOpened?.columns.length) return [];
    const { file, columns } = lastOpened;
    const menu = create("select", { id: "hosts-column" });
    menu.append(
      new Option("Choose a column…", ""),
      ...columns.map((each) => new Option(each, each)),
    );
    menu.onchange = () => menu.value && open(file.name, { file, column: menu.value });
    return [holding("label", "hint", `Take the hosts of ${file.name} from `, menu)];
  }

  /** @type {(title: string, source: {name?: string, file?: File, column?: string}) => Promise<void>} */
  async function open(title, source) {
    status.textContent = `Opening ${title}…`;
    const { file: map, ...chosen } = source;
    const asked = JSON.stringify({ fields: state.fields, kind: kind.value, ...chosen });
    const { fields, file, say, columns } = await ask("outline", new Blob([asked, "\n", map ?? ""]));
    if (!dialog.open) return;
    if (!fields) {
      refuse(source.file ? `${title} was not opened. ${say}` : say);
      if (file)
        status.append(
          " ",
          button("Save the scenario", () => save(file)),
        );
      return;
    }
    dialog.close();
    const { view: _, ...view } = state.view; // The map is to be in view.
    store("link", addressOf({ fields, pinned: state.pinned, view }));
    const [aboutPlace, aboutScenario = ""] = say.split("\n");
    lastOpened = map ? { file: map, columns } : null;
    const message = columns.length ? `${aboutPlace} ${OTHER_COLUMN}` : aboutPlace;
    update({ message, chosen: null, tool: "" });
    // The new form clears the notice when it comes.
    await new Promise((resolve) => work.addEventListener("shown", resolve, { once: true }));
    setProps("edit-notice", { children: aboutScenario });
  }

  async function suggest() {
    const typed = name.value;
    const reply = await ask(`places?${new URLSearchParams({ name: typed.slice(0, 100) })}`);
    if (typed !== name.value) return;
    /** @type {{code: string, label: string, facts: string}[]} */
    const places = reply.places ?? [];
    credit.textContent = reply.credit;
    status.textContent =
      typed.trim() && !places.length ? "No country or US state has that name." : "";
    found.replaceChildren(
      ...places.map(({ code, label, facts }) => {
        const choice = button(label, () => open(label, { name: code }));
        choice.append(holding("span", "hint", facts));
        return choice;
      }),
    );
  }

  let suggested = suggest();
  name.oninput = () => {
    suggested = suggest();
  };
  dialog.onkeydown = async (event) => {
    event.stopPropagation(); // A lesson's keys must not act behind it.
    const stops = [name, ...all("button", found)];
    const at = stops.indexOf(/** @type {HTMLElement} */ (event.target));
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && at >= 0) {
      event.preventDefault();
      stops[at + step]?.focus();
    }
    if (event.key !== "Enter" || at || !name.value.trim()) return;
    await suggested;
    const [first] = all("button", found);
    if (first) first.click();
    else open(name.value, { name: name.value });
  };

  /** @param {File} [file] */
  function openFile(file) {
    if (file && file.size > MOST_MEGABYTES * 1e6) {
      refuse(`${file.name} was not opened. Simplify it to under ${MOST_MEGABYTES} MB first.`);
    } else if (file) open(file.name, { file });
    chooser.value = ""; // The same file can then be chosen again.
  }
  chooser.onchange = () => openFile(chooser.files?.[0]);
  dialog.ondragover = (event) => event.preventDefault();
  dialog.ondrop = (event) => {
    event.preventDefault();
    openFile(event.dataTransfer?.files[0]);
  };
}
