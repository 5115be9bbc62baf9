// This module handles the Data page's controls, and holds its clientside callbacks.

import { all, byId, inputById, say, setProps, targetOf } from "../dom.js";
import { mirror } from "../page/mirroring.js";
import { state } from "../state.js";
import { asked, choose, linkWithData, open, refresh } from "./choices.js";
import { recall, remember } from "./memory.js";
import { bytesOf, packed } from "./packing.js";
import { illustrated, leadWith } from "./report.js";

/** @typedef {import("./report.js").Fitted} Fitted */

/** @type {Fields} */
const PARTNERS = { left: "right", x: "y", longitude: "latitude" };
const GOES_WITH_ALL = ["time", "cases"];
const TOO_LONG = "This table is too large for a link. Send the file itself.";

/** This is the card that the user's last action should bring, often below the screen. */
let awaited = "";

function showAwaited() {
  const card = byId(awaited);
  if (!card || card.hidden || byId("data").matches(".reading-table")) return;
  awaited = "";
  const isCalm = matchMedia("(prefers-reduced-motion: reduce)").matches;
  card.scrollIntoView({ block: "nearest", behavior: isCalm ? "instant" : "smooth" });
}

/** @type {(table: string, choices: Fields) => void} */
function openAndShow(table, choices) {
  awaited = "data-table-card";
  open(table, choices);
}

/** Returns the choices that outlive a change of table. */
function persistentChoices() {
  const { scenario = "", own = "", rescale = "" } = asked.choices;
  return { scenario, own, rescale };
}

export function startData() {
  mirror("data-lesson", ".lesson", document.documentElement, "teaching-data");
  const linked = new URLSearchParams(`${location.search}&${location.hash.slice(1)}`);
  const { table = "", ...choices } = Object.fromEntries(linked);
  const before = recall("data");
  if (table || choices.study || choices.lesson || !before) {
    open(table, choices);
  } else {
    // The explorer may have a newer scenario by now.
    const own = recall("scenario")?.query ?? before.choices.own ?? "";
    const isSame =
      !choices.scenario && (own === before.choices.own || before.choices.scenario !== "own");
    open(before.table, { ...before.choices, own, ...(!isSame && { run: "" }), ...choices });
  }
  // dcc.Upload has no way to name its input for screen readers.
  new MutationObserver(() => {
    for (const input of all("#data input[type=file]:not([aria-label])")) {
      input.setAttribute(
        "aria-label",
        input.closest("#data-upload") ? "Data file" : "Scenario file",
      );
    }
  }).observe(byId("data"), { childList: true, subtree: true });
  new MutationObserver(showAwaited).observe(byId("data"), {
    attributeFilter: ["hidden", "class"],
    subtree: true,
  });
  new MutationObserver(refresh).observe(document.documentElement, {
    attributeFilter: ["data-theme"],
  });
  return dash_clientside.no_update;
}

/** @param {BlobPart} content */
async function openTable(content) {
  say("data-status", "Reading…");
  openAndShow(await packed(content), persistentChoices());
}

/**
 * It empties the dcc.Upload, so that the same file can be opened again.
 * @param {string | null} contents
 */
export function openDataFile(contents) {
  if (contents) openTable(bytesOf(contents.split(",")[1] ?? ""));
  return null;
}

/** @param {{query: string}} scenario It comes from a file, which the server has read. */
export function useScenario(scenario) {
  remember("scenario", scenario);
  choose({ scenario: "own", own: scenario.query, fit: "", rescale: "" });
}

/** @param {Json} click */
export function chooseOrigin({ points: [{ x, y }] }) {
  const origin = [x, y].map((value) => Number(value.toPrecision(7))).join(", ");
  setProps("data-origin", { value: origin });
  choose({ origin });
}

/** @type {(file: Download, fitted: Fitted, toLight: Fields) => Promise<Download>} */
export async function illustrateFit(file, fitted, toLight) {
  const report = new DOMParser().parseFromString(file.content, "text/html");
  leadWith(report, await illustrated(fitted, toLight));
  return { ...file, content: `<!DOCTYPE html>\n${report.documentElement.outerHTML}` };
}

/** @type {(clicks: number, fitted: Fitted & {link: string}, toLight: Fields) => Promise<void>} */
export async function openFit(_clicks, fitted, toLight) {
  remember("fitted", await illustrated(fitted, toLight));
  location.assign(fitted.link);
}

/**
 * A column takes a use from any other, and ends those that cannot go with it.
 * @type {(column: string, role: string) => void}
 */
function chooseColumn(column, role) {
  const goesWith = (/** @type {string} */ other) =>
    other !== role &&
    (!role ||
      [role, other].some((each) => GOES_WITH_ALL.includes(each)) ||
      PARTNERS[role] === other ||
      PARTNERS[other] === role);
  const kept = all("select[data-column]")
    .map((menu) => [inputById(menu.id).value, menu.dataset.column])
    .filter(([other, number]) => other && number !== column && goesWith(other ?? ""));
  const pairs = role ? [...kept, [role, column]] : kept;
  // The server finds a column of cases by itself, unless it has been set aside.
  const isSetAside =
    byId(`data-column-${column}`).dataset.role === "cases" ||
    /cases:0/.test(asked.choices.columns ?? "");
  if (isSetAside && role !== "cases") pairs.push(["cases", "0"]);
  setProps("data-origin", { value: "" });
  const isOfFront = role && !GOES_WITH_ALL.includes(role);
  const columns = pairs.map((pair) => pair.join(":")).join(",");
  choose({ columns, origin: "", district: "", by: "", ...(isOfFront && { counts: "", fit: "" }) });
}

/** @param {HTMLElement} tick */
function toggle(tick) {
  const group = /** @type {HTMLElement} */ (tick.closest("[data-choice]"));
  const isOn = (/** @type {HTMLElement} */ each) =>
    (each.ariaChecked === "true") !== (each === tick);
  const ticked = all("button", group)
    .filter(isOn)
    .map((each) => each.getAttribute("value"));
  setProps(tick.id, { "aria-checked": String(isOn(tick)) });
  const key = group.dataset.choice ?? "";
  choose({ ...(key === "map" && { fit: "" }), [key]: ticked.join(",") || "none" });
}

async function copyLink() {
  const link = linkWithData();
  setProps("data-link-box", { hidden: false });
  inputById("data-link").value = link ?? "";
  if (!link) return say("data-link-status", TOO_LONG);
  const holds = asked.table ? "Anyone who has this link has the whole table." : "";
  const isCopied = await navigator.clipboard?.writeText(link).then(
    () => true,
    () => false,
  );
  say("data-link-status", `${isCopied ? "Copied." : "Copy it from the box."} ${holds}`);
}

/** @type {Record<string, () => void>} */
const ACTIONS = {
  "data-share": copyLink,
  "data-use-paste": () => openTable(inputById("data-paste").value),
  "data-forget": () => {
    setProps("data-paste", { value: "" });
    remember("fitted", null);
    open("", persistentChoices());
  },
};

addEventListener("click", (event) => {
  const button = targetOf(event).closest("#data button");
  if (!(button instanceof HTMLElement)) return;
  const { study, sets } = button.dataset;
  if (button.closest("#fit-run")) awaited = "fit-result";
  if (study) openAndShow("", { ...persistentChoices(), study });
  else if (button.role === "checkbox") toggle(button);
  else if (sets) choose(JSON.parse(sets));
  else ACTIONS[button.id]?.();
});

addEventListener("change", (event) => {
  const input = targetOf(event);
  const key = input.closest("#data [data-choice]")?.getAttribute("data-choice");
  if (input.dataset.column) return chooseColumn(input.dataset.column, input.value);
  if (key === "scenario") choose({ scenario: input.value, fit: "", rescale: "" });
  else if (key === "counts") choose({ counts: input.value, fit: "", by: "" });
  else if (key === "sheet") open(asked.table, { ...persistentChoices(), sheet: input.value });
  else if (key) choose({ [key]: input.value });
});

addEventListener("paste", (event) => {
  const text = event.clipboardData?.getData("text/plain") ?? "";
  const isForPage =
    targetOf(event).id === "data-paste" || !targetOf(event).matches("input, textarea");
  if (byId("data") && isForPage && text.trim().includes("\n")) openTable(text);
});

addEventListener("pagehide", () => {
  if (state.fields.v) remember("scenario", { query: String(new URLSearchParams(state.fields)) });
});
