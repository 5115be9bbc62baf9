// Questions to the server's Dash callbacks, as promises.
//
// They are posted directly. Going through Dash's own store costs over 100 ms a round, because
// every change to it is offered to every component, and it reports no failed request.

import { byId, pause, say } from "./dom.js";

const PATIENCE_MS = 30_000;
const RETRY_MS = 1500;
const OFFLINE = "The connection to the server is lost. Your inputs are kept; trying again…";
const BUSY = "The server is busy. Trying again…";
const TOO_LARGE = "This is too large for the server. Shorten it, or choose a smaller file.";

async function send(channel, question) {
  const [request, reply] = [`${channel}-request`, `${channel}-reply`];
  try {
    const response = await fetch(`${byId("shell").dataset.prefix}_dash-update-component`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      signal: AbortSignal.timeout(PATIENCE_MS),
      body: JSON.stringify({
        output: `${reply}.data`,
        outputs: { id: reply, property: "data" },
        inputs: [{ id: request, property: "data", value: question }],
        changedPropIds: [`${request}.data`],
      }),
    });
    if (response.status === 413) return { refusal: TOO_LARGE };
    if (response.status === 429) return { busy: true };
    return (await response.json()).response[reply].data;
  } catch {
    return { offline: true };
  }
}

/** Asks until the server answers. Resolves with null if `isWanted` turns false before then. */
export async function ask(channel, question, isWanted = () => true) {
  while (isWanted()) {
    const reply = await send(channel, question);
    const trouble = reply.offline ? OFFLINE : reply.busy ? BUSY : "";
    if (byId("connection").textContent !== trouble) say("connection", trouble);
    if (!trouble) return reply;
    // Jittered, so that a whole class does not come back at the same instant.
    await pause(RETRY_MS * (0.5 + Math.random()));
  }
  say("connection", "");
  return null;
}
