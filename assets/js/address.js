// The address bar always holds the whole scenario.

import { on, state } from "./state.js";

const LONGEST_QUERY = 7500; // servers refuse much more, so the rest go after a #
const SPACING_MS = 350; // Safari allows only so many history writes

const encode = (text) => encodeURIComponent(text.toWellFormed?.() ?? text).replaceAll("%2F", "/");

function query(entries) {
  return entries.map(([key, text]) => `${encode(key)}=${encode(text)}`).join("&");
}

export function linkTo(view) {
  const { v, frames, ...rest } = state.fields;
  const pinned = Object.entries(state.pinned).map(([key, text]) => [`pin.${key}`, text]);
  // `frames` goes last, so that a link which is cut short shows it by lacking it.
  const scenario = query([["v", v], ...Object.entries(rest), ...pinned, ["frames", frames]]);
  const look = query(Object.entries(view));
  const base = location.origin + location.pathname;
  if (scenario.length > LONGEST_QUERY) return `${base}?${look}#${scenario}`;
  return `${base}?${scenario}${look && "&"}${look}`;
}

export function readAddress() {
  const overflow = location.hash.startsWith("#v=") ? location.hash.slice(1) : "";
  return [overflow, location.search.slice(1)].filter(Boolean).join("&");
}

let written = -Infinity;
let timer;

function write() {
  clearTimeout(timer);
  if (!state.fields.v) return;
  const wait = written + SPACING_MS - performance.now();
  if (wait > 0) {
    timer = setTimeout(write, wait);
    return;
  }
  const link = linkTo(state.view);
  if (link === location.href) return;
  written = performance.now();
  history.replaceState(null, "", link);
}

export function keepAddress() {
  for (const event of ["edited", "form", "view"]) on(event, write);
}
