// Keeps what the tabs about luck ask in the link. It loads when one of them is first opened.

import { all, byId, create, inputById, setProps, store, targetOf, trigger } from "../dom.js";
import { plotIn } from "../explorer/graphs.js";
import { setView } from "../explorer/view.js";
import { state } from "../state.js";
import { showRun } from "./run.js";

const KEYS = ["chance.run", "chance.runs", "chance.seed"];
const boxOf = (/** @type {string} */ key) => key.replace(".", "-");

let asked = { tab: "", question: "" };

/** A tab that has just opened is told of the scenario anyway, so only a later change is sent. */
function followLink() {
  const { view, step } = state;
  const tab = byId(`${view.tab}-findings`) ? view.tab : "";
  const question = KEYS.map((key) => view[key] ?? "").join();
  if (tab && tab === asked.tab && question !== asked.question) store(`${tab}-asked`, question);
  asked = { tab, question };
  for (const key of KEYS) {
    const [box, value] = [inputById(boxOf(key)), view[key] ?? ""];
    if (box && box.value !== value && box !== document.activeElement) setProps(box.id, { value });
  }
  for (const card of all(".luck-charts > .card")) {
    card.classList.toggle("taught", Boolean(view.lesson) && card.id === `${step?.chart}-card`);
  }
}

export function playClickedRun() {
  const [point] = /** @type {Json} */ (dash_clientside.callback_context.triggered[0].value).points;
  const number = point.customdata ?? plotIn(trigger())?.data[point.curveNumber].meta?.run;
  if (!number || state.view.lesson) return;
  setView({ tab: "run", "chance.run": String(number) });
  scrollTo(0, 0);
}

addEventListener("viewchanged", followLink);
addEventListener("pictureshown", () => state.picture?.isWhole && followLink());
addEventListener("change", (event) => {
  const { id, value } = targetOf(event);
  const key = KEYS.find((each) => boxOf(each) === id);
  if (key) setView({ [key]: value.trim() });
});
addEventListener("click", (event) => {
  const { id } = targetOf(event);
  if (id === "play-one-run") setView({ tab: "run" });
  if (id !== "roll-again") return;
  const number = Number(state.view["chance.run"] ?? 1);
  setView({ "chance.run": String(Number.isInteger(number) && number > 0 ? number + 1 : 1) });
});

await new Promise((onload, onerror) => {
  const href = new URL("../../css/chance.css", import.meta.url).href;
  document.head.append(create("link", { rel: "stylesheet", href, onload, onerror }));
});

export { showRun };
