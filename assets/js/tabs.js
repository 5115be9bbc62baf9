// The explorer's tabs, and work that runs only while its tab is open.

import { all, byId, onAction } from "./dom.js";
import { currentTab, on, setView, state } from "./state.js";

const SETTLE_MS = 200;

const open = (tab) => setView({ tab: tab === "watch" ? "" : tab });

function showTab() {
  byId("explorer").dataset.tab = currentTab();
  for (const tab of all("[role=tab]")) {
    const isOpen = tab.dataset.tab === currentTab();
    tab.setAttribute("aria-selected", String(isOpen));
    tab.tabIndex = isOpen ? 0 : -1;
    byId(`panel-${tab.dataset.tab}`).classList.toggle("open", isOpen);
  }
}

function onKey(event) {
  const tabs = all("[role=tab]:not([hidden])");
  const at = tabs.indexOf(event.target);
  const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 }[event.key];
  if (to === undefined) return;
  event.preventDefault();
  tabs.at(to).focus();
  open(tabs.at(to).dataset.tab);
}

/**
 * Runs `work(isWanted)` whenever the tab is open and `key()` has changed since it last finished.
 * The work should stop once `isWanted()` is false. Returns a function that checks again.
 */
export function whileOpen(tab, key, work) {
  let [finished, started, timer] = [null, null, null];
  const isOpen = () => currentTab() === tab && state.isCurrent;

  async function check() {
    if (!isOpen() || [finished, started?.key].includes(key())) return;
    const mine = (started = { key: key() });
    const isWanted = () => started === mine && currentTab() === tab && key() === mine.key;
    finished = null;
    await work(isWanted);
    if (isWanted()) finished = mine.key;
    if (started === mine) started = null;
    checkSoon();
  }

  function checkSoon() {
    clearTimeout(timer);
    timer = setTimeout(check, SETTLE_MS);
  }

  on("view", check);
  on("settled", checkSoon);
  return check;
}

export function startTabs() {
  onAction("tab", ({ tab }) => open(tab));
  byId("tabs").addEventListener("keydown", onKey);
  on("view", showTab);
  on("result", () => {
    if (byId(`tab-${currentTab()}`).hidden) open("watch");
  });
  showTab();
}
