// Switches the tab, the mode and the theme.

import { all, byId, setProps, store, targetOf, trigger } from "../dom.js";
import { arrangeScreen } from "../lessons/screen.js";
import { writeAddress } from "../page/address.js";
import { hasDecimalComma } from "../page/locale.js";
import { mirror, mirrorExplorer } from "../page/mirroring.js";
import { state } from "../state.js";
import { showMoment } from "./animation.js";
import { exposePlots } from "./graphs.js";
import { fitStage } from "./stage.js";

const root = document.documentElement;
const currentTab = () => state.view.tab ?? "watch";

/** @param {Fields} changes An empty text removes its key. */
export function setView(changes) {
  const entries = Object.entries({ ...state.view, ...changes }).filter(([, text]) => text);
  state.view = Object.fromEntries(entries);
  byId("explorer").dataset.tab = currentTab();
  for (const tab of all("[role=tab]")) {
    const isOpen = (tab.dataset.panels ?? "").split(" ").includes(currentTab());
    tab.setAttribute("aria-selected", String(isOpen));
    tab.tabIndex = isOpen ? 0 : -1;
  }
  const panel = byId(`panel-${currentTab()}`);
  for (const each of all("[role=tabpanel]")) each.classList.toggle("open", each === panel);
  byId("explorer").dataset.group = panel.dataset.group;
  byId("explorer").classList.toggle("zoomed", "plot.to" in state.view);
  byId("log-scale").setAttribute("aria-pressed", String("plot.scale" in state.view));
  root.dataset.mode = state.view.mode ?? "";
  if ("mode" in changes)
    setProps("present", { children: changes.mode === "present" ? "Stop presenting" : "Present" });
  dispatchEvent(new Event("viewchanged"));
  store("view", state.view);
  writeAddress();
  arrangeScreen();
  tellLook();
}

/** The server draws figures in the page's theme and size of type. */
export function tellLook() {
  if (!byId("explorer")) return;
  const size = parseFloat(getComputedStyle(byId("map")).fontSize);
  const { "plot.scale": scale, "plot.from": from, "plot.to": to } = state.view;
  const mouse = matchMedia("(pointer: fine)").matches;
  const replacement = state.step?.replacement ?? undefined;
  const inLesson = "lesson" in state.view || undefined;
  const look = {
    theme: root.dataset.theme ?? "",
    size,
    scale,
    from,
    to,
    mouse,
    replacement,
    inLesson,
  };
  if (JSON.stringify(look) === JSON.stringify(state.look)) return;
  state.look = look;
  store("look", look);
}

/** It runs for the server's copy of the page, and again for Dash's. */
export function startExplorer() {
  exposePlots();
  mirrorExplorer();
  mirror("panels", ".open > .editing", byId("explorer"), "modelling");
  fitStage();
  store({ picker: "csv-style" }, hasDecimalComma(navigator.language) ? "comma" : "point");
}

export function startShell() {
  byId("theme").setAttribute("aria-pressed", String(root.dataset.theme === "dark"));
  const pathOf = (/** @type {string} */ href) =>
    new URL(href, location.href).pathname.replace(/\/$/, "");
  for (const link of all("nav a")) {
    const isHere = pathOf(link.getAttribute("href") ?? "") === pathOf(location.href);
    if (isHere) link.setAttribute("aria-current", "page");
  }
}

/** @param {Fields} view It is as a link gives it. A lesson's next step keeps the mode. */
export function openView(view) {
  const mode = view.mode ?? state.view.mode ?? "";
  state.view = {};
  setView({ ...view, mode });
}

/** @param {string} name */
const showTab = (name) => setView({ tab: name === "watch" ? "" : name });
export const openTab = () => showTab(byId(trigger()).dataset.tab ?? "");

/** Of the tabs, only a lesson's own, one run and two side by side are fit to be presented. */
export function togglePresenting() {
  const isComparing = currentTab() === "compare" && "v" in state.pinned;
  const tab = state.step?.tab ?? (isComparing ? "compare" : currentTab() === "run" ? "run" : "");
  setView({ mode: state.view.mode === "present" ? "" : "present", tab });
}

export function leaveHiddenTab() {
  if (byId(`tab-${currentTab()}`).hidden) showTab("watch");
}

export function chooseView() {
  setView({ view: trigger().replace("view-", "") });
  showMoment(true);
}

export function toggleTheme() {
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  startShell();
  tellLook();
  try {
    localStorage.setItem("epifront-theme", root.dataset.theme);
  } catch {
    // The choice then lasts only as long as the page.
  }
}

addEventListener("resize", () => state.fields.v && tellLook());
addEventListener("keydown", (event) => {
  const tabs = all(":scope > [role=tab]:not([hidden])", targetOf(event).parentElement ?? root);
  const at = tabs.indexOf(targetOf(event));
  const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 }[event.key];
  if (at < 0 || to === undefined) return;
  event.preventDefault();
  tabs.at(to)?.focus();
  tabs.at(to)?.click();
});
addEventListener("click", (event) => {
  if (targetOf(event).id !== "skip") return;
  all("#form input")
    .find((input) => input.offsetParent)
    ?.focus();
});
