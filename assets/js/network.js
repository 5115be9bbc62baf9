// A request that meets a lost connection or a busy server is tried again; any other failure is
// explained, and ends. Dash does neither for its own requests, so `fetch` does it for them.

import { byId, pause, say, setProps, targetOf } from "./dom.js";

const TIMEOUT_MS = 30_000;
const RETRY_MS = 1500;
export const OFFLINE = "The connection to the server is lost. Your inputs are kept; trying again…";
const KEPT = "Reload the page to go on. Your work is kept.";
export const BUSY = "The server is busy. Trying again…";
/** @type {Record<number, string>} */
const TRANSIENT = { 429: BUSY, 503: BUSY, 502: OFFLINE, 504: OFFLINE };

const OUTDATED = 409;
const VERSION = document.documentElement.dataset.version ?? "";

let isOutdated = false;
let isRetrying = false;

const plainFetch = window.fetch.bind(window);

/** @param {string} text */
function report(text) {
  isRetrying = text === BUSY || text === OFFLINE;
  if (!isOutdated) say("connection", text);
}

/** @param {string} why */
function offerReload(why) {
  const props = { children: "Reload", id: "reload", className: "button primary" };
  const button = { namespace: "dash_html_components", type: "Button", props };
  if (!isOutdated) setProps("connection", { children: [`${why} `, button] });
  isOutdated = true;
}

/**
 * Waits for a random time, so that a whole class does not come back at the same instant.
 * @param {string} why
 */
export async function backOff(why) {
  report(why);
  await pause(RETRY_MS * (0.5 + Math.random()));
}

/** @param {Response} response */
async function explain(response) {
  const body = await response.clone().json().catch(Object);
  const reason = body?.error?.message ?? "Reload the page, or try again later.";
  if (response.status === OUTDATED && byId("connection")) offerReload(reason);
  report(`The server could not do that (error ${response.status}). ${reason}`);
  dispatchEvent(new Event("requestfailed"));
}

/**
 * Resolves with null, after a wait, if the request should be made again.
 * @type {(url: RequestInfo | URL, options?: RequestInit) => Promise<Response | null>}
 */
export async function attempt(url, options) {
  const giveUp = new AbortController();
  const timer = setTimeout(() => giveUp.abort(), TIMEOUT_MS);
  const headers = new Headers(options?.headers);
  headers.set("Epifront-Version", VERSION);
  const request = { ...options, headers, signal: giveUp.signal };
  const response = await plainFetch(url, request).catch(() => null);
  clearTimeout(timer);
  if (!response || response.status in TRANSIENT) {
    await backOff(response ? TRANSIENT[response.status] : OFFLINE);
    return null;
  }
  if (!response.ok) await explain(response);
  else if (isRetrying) report("");
  return response;
}

/** @type {(url: RequestInfo | URL, options?: RequestInit) => Promise<Response>} */
export async function persist(url, options) {
  for (;;) {
    const response = await attempt(url, options);
    if (response) return response;
  }
}

window.fetch = persist;

addEventListener("scriptfailed", () => offerReload(`Part of the page did not load. ${KEPT}`));
addEventListener("click", (event) => targetOf(event).id === "reload" && location.reload());

// A failure's message stays until the user does something else.
addEventListener("requestfailed", () => {
  for (const name of ["input", "click"]) {
    addEventListener(name, () => report(""), { once: true, capture: true });
  }
});
