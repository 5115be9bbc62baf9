// Writes the verdict's line about luck, once the page is at rest; see callbacks/chance/line.py.

import { all, byId, pause, say, targetOf } from "../dom.js";
import { setView } from "../explorer/view.js";
import { attempt } from "../network.js";
import { isCurrent, state } from "../state.js";

const REST_MS = 500;
const CROWDED_MS = 4000;
const MOST_REQUESTS = 30;

/** @type {Fields | undefined} The line is about these fields, or soon will be. */
let about;

/** @param {Fields} fields */
async function ask(fields) {
  const isWanted = () => about === fields && isCurrent(fields);
  let [done, wait] = [0, REST_MS];
  for (let request = 0; request < MOST_REQUESTS; request++) {
    await pause(wait);
    if (!isWanted() || !all("#verdict[data-luck]").length) break;
    const response = await attempt(`${byId("shell").dataset.prefix}luck`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ fields, done }),
      priority: "low",
    });
    const reply = response?.ok ? await response.json().catch(() => null) : null;
    if (!isWanted() || (response && !reply)) break;
    if (reply && "sentence" in reply) {
      byId("luck").dataset.matters = String(Boolean(reply.sentence));
      return say("luck-line", reply.sentence);
    }
    done = reply?.done ?? done;
    wait = reply?.isCrowded ? CROWDED_MS * (0.5 + Math.random()) : 0;
  }
  if (about === fields) about = undefined;
}

addEventListener("pictureshown", () => {
  const { picture } = state;
  if (!picture || (about && isCurrent(about) && isCurrent(picture.fields))) return;
  say("luck-line", "");
  about = picture.isWhole ? picture.fields : undefined;
  if (about) ask(about);
});

addEventListener("click", (event) => {
  const { id } = targetOf(event);
  if (id === "luck-line") setView({ tab: "runs" });
  if (id === "roll-dice") setView({ tab: "run" });
});
