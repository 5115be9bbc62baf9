// Questions to the server, as promises, over Dash's request and reply stores.

import { byId, pause, say, setProps } from "./dom.js";

const PATIENCE_MS = 30_000;
const RETRY_MS = 1500;
const OFFLINE = "The connection to the server is lost. Your inputs are kept; trying again…";
const BUSY = "The server is busy. Trying again…";
const TOO_LARGE = "This is too large for the server. Shorten it, or choose a smaller file.";

const waiting = new Map();
const queues = new Map();
let tickets = 0;

document.addEventListener("reply", ({ detail }) => waiting.get(detail?.ticket)?.(detail));

// Dash tells nobody when a callback's request fails, so watch the requests themselves.
const plainFetch = window.fetch;
window.fetch = async (url, options) => {
  const ticket = String(url).includes("_dash-update-component")
    ? JSON.parse(options.body).inputs?.[0]?.value?.ticket
    : undefined;
  if (ticket === undefined) return plainFetch(url, options);
  let reply = { offline: true };
  try {
    const response = await plainFetch(url, options);
    if (response.ok) return new Response(await response.blob(), response);
    if (response.status === 413) reply = { refusal: TOO_LARGE };
    if (response.status === 429) reply = { busy: 2 };
  } catch {
    // Reported as offline below.
  }
  waiting.get(ticket)?.(reply);
  return new Response(null, { status: 204 });
};

function send(channel, question) {
  const ticket = ++tickets;
  return new Promise((resolve) => {
    const timer = setTimeout(() => settle({ offline: true }), PATIENCE_MS);
    function settle(reply) {
      clearTimeout(timer);
      waiting.delete(ticket);
      resolve(reply);
    }
    waiting.set(ticket, settle);
    setProps(`${channel}-request`, { data: { ...question, ticket } });
  });
}

async function insist(channel, question, isWanted) {
  while (isWanted()) {
    const reply = await send(channel, question);
    const trouble = reply.offline ? OFFLINE : reply.busy ? BUSY : "";
    if (byId("connection").textContent !== trouble) say("connection", trouble);
    if (!trouble) return reply;
    // Jittered, so that a whole class does not come back at the same instant.
    await pause(RETRY_MS * (0.5 + Math.random()));
  }
  return null;
}

/**
 * Asks until the server answers. A channel carries one question at a time.
 * Resolves with null if `isWanted` turns false before there is an answer.
 */
export function ask(channel, question, isWanted = () => true) {
  const earlier = queues.get(channel) ?? Promise.resolve();
  const answer = earlier.then(() => insist(channel, question, isWanted));
  queues.set(channel, answer);
  return answer;
}
