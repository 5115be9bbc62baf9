// Asks the server for the page at this address, and brings it to life.

import { ask } from "./channel.js";
import { all, appeared, byId, onAction, rebuild } from "./dom.js";
import { startExplorer } from "./explorer.js";
import { emit } from "./state.js";
import { startTerms } from "./terms.js";

const root = document.documentElement;

function showTheme() {
  byId("theme").setAttribute("aria-pressed", String(root.dataset.theme === "dark"));
}

function toggleTheme() {
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  showTheme();
  emit("theme");
  try {
    localStorage.setItem("epifront-theme", root.dataset.theme);
  } catch {
    // The choice then lasts only as long as the page.
  }
}

async function computeExamples() {
  for (const { id } of all(".computed")) {
    const { text, refusal } = await ask("example", { name: id.replace("computed-", "") });
    byId(id).textContent = text ?? refusal;
  }
}

const { prefix } = (await appeared(() => byId("shell"))).dataset;
showTheme();
onAction("theme", toggleTheme);
startTerms();
const here = location.pathname.replace(/\/?$/, "/");
all("nav a")
  .find((link) => link.pathname.replace(/\/?$/, "/") === here)
  ?.setAttribute("aria-current", "page");

const page = await ask("page", { path: here.slice(prefix.length) });
document.title = page.title;
root.dataset.page = page.name;
await rebuild("page", page.content);
if (page.name === "explorer") startExplorer();
if (page.name === "papers") computeExamples();
