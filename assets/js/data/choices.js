// This module holds the Data page's state: a table, and flat choices about it, as in its links.
// Only this browser keeps the table. The server reads it afresh whenever that could change anything.

import { all, byId, inputById, say, setProps, store } from "../dom.js";
import { recall, remember } from "./memory.js";
import { bytesOf } from "./packing.js";

const GIVEN = ["population", "infectious", "reported"];
/** These choices bear on the fit alone. */
const FOR_FIT = ["scenario", "own", "rescale", "map", "fit", "scatter", "run", ...GIVEN];
const LONGEST_LINK = 60_000;
const DAMAGED = "The table in this link is damaged or cut short. Ask for it again.";

export const asked = { table: "", choices: /** @type {Fields} */ ({}) };

/** @type {Json | null} This is the server's reply for the table and choices of `readFor`. */
let seen = null;
let readFor = "";
let isReading = false;

const look = () => ({
  theme: document.documentElement.dataset.theme,
  size: parseFloat(getComputedStyle(all(".plot")[0]).fontSize),
});
const address = () => location.origin + location.pathname;

function question() {
  const choices = Object.entries(asked.choices).filter(([key]) => !FOR_FIT.includes(key));
  return JSON.stringify({ choices: Object.fromEntries(choices), look: look() });
}

/** Returns a link with the table after its #, which no server sees, or null if it is too long. */
export function linkWithData() {
  const { own, ...choices } = asked.choices;
  const all = { ...choices, ...(choices.scenario === "own" && { own }) };
  const link = asked.table
    ? `${address()}#${new URLSearchParams({ ...all, table: asked.table })}`
    : `${address()}?${new URLSearchParams(all)}`;
  return link.length > LONGEST_LINK ? null : link;
}

/** Even an origin or a column's name says something of private data; a guess tells the answer. */
function publicAddress() {
  const { lesson, step = "1", mode, study, scenario } = asked.choices;
  if (lesson) return `${address()}?${new URLSearchParams({ lesson, step, ...(mode && { mode }) })}`;
  return (study && scenario !== "own" && linkWithData()) || address();
}

/** @type {(text: string, table: string) => Promise<Json | null>} */
async function read(text, table) {
  let bytes;
  try {
    bytes = bytesOf(table);
  } catch {
    say("data-status", DAMAGED);
    return null;
  }
  const url = `${byId("shell").dataset.prefix}data/read`;
  const response = await fetch(url, { method: "POST", body: new Blob([text, "\n", bytes]) });
  return response.ok ? response.json() : null;
}

/** One request is in flight, and the newest choices go next. */
export async function refresh() {
  if (isReading) return;
  isReading = true;
  while (readFor !== question() + asked.table) {
    const text = question();
    readFor = text + asked.table;
    byId("data").classList.add("reading-table");
    store("data-question", null);
    seen = await read(text, asked.table);
    for (const [id, props] of Object.entries(seen?.props ?? {})) setProps(id, props);
  }
  isReading = false;
  byId("data").classList.toggle("reading-table", false);
  byId("data").classList.toggle("unread", !seen);
  if (!seen) readFor = "";
  store("data-question", { ...seen?.question, choices: asked.choices, look: look() });
}

/** @param {Fields} changes An empty text removes its key. Any change but `run` ends a fit. */
export function choose(changes) {
  const entries = Object.entries({ ...asked.choices, run: "", ...changes });
  asked.choices = Object.fromEntries(entries.filter(([, text]) => text));
  if (!asked.choices.lesson) remember("data", asked);
  document.documentElement.dataset.mode = asked.choices.mode ?? "";
  history.replaceState(null, "", publicAddress());
  setProps("data-link-box", { hidden: true });
  refresh();
}

/** @type {(table: string, choices: Fields) => void} */
export function open(table, choices) {
  const own = choices.own || recall("scenario")?.query || "";
  Object.assign(asked, { table, choices: {} });
  for (const control of all("[data-choice]:has(input[type=text])")) {
    const key = control.dataset.choice ?? "";
    setProps(`data-${key}`, { value: choices[key] ?? "" });
  }
  for (const { id, dataset } of all("select[data-choice]")) {
    const menu = /** @type {HTMLSelectElement} */ (byId(id));
    menu.value = choices[dataset.choice ?? ""] ?? "";
    if (menu.selectedIndex < 0) menu.selectedIndex = 0;
  }
  inputById("data-link").value = "";
  choose({ ...choices, own });
}
