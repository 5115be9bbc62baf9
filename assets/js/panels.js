// The tabs that need one answer each: sensitivity, front speed and equations; and pinning.

import { ask } from "./channel.js";
import { byId, fill, onAction, say, setValue } from "./dom.js";
import { knobLabels, offerPair } from "./knobs.js";
import { showForNow } from "./plots.js";
import { refresh } from "./session.js";
import { on, signature, state } from "./state.js";
import { whileOpen } from "./tabs.js";

function answerInTab(tab, question = () => ({})) {
  const key = () => signature() + JSON.stringify(question());
  return whileOpen(tab, key, async (isWanted) => {
    const panel = byId(`panel-${tab}`);
    panel.setAttribute("aria-busy", "true");
    const reply = await ask(tab, { fields: state.solvedFields, ...question() }, isWanted);
    panel.removeAttribute("aria-busy");
    if (!isWanted()) return;
    say(`${tab}-status`, reply.refusal ?? "", true);
    panel.classList.toggle("refused", Boolean(reply.refusal));
    fill(reply.slots);
    for (const [id, figure] of Object.entries(reply.figures ?? {})) showForNow(id, figure);
  });
}

function startSensitivity() {
  const value = (name) => byId(`sensitivity-${name}`).value;
  const check = answerInTab("sensitivity", () => ({
    x: value("x"),
    by: value("by"),
    values: value("values"),
  }));
  let model;
  on("result", () => {
    if (model !== state.solvedFields.model) {
      for (const name of ["x", "by"]) byId(`sensitivity-${name}`).replaceChildren();
    }
    model = state.solvedFields.model;
    offerPair(
      knobLabels((knob, key) => knob.isRate && key !== "expansion"),
      ["sensitivity-x", ["symptomatic", "transmission"]],
      ["sensitivity-by", ["vaccination", "recovery"]],
    );
  });
  byId("panel-sensitivity").addEventListener("change", ({ target }) => {
    if (target.id === "sensitivity-by") setValue("sensitivity-values", "");
    check();
  });
}

function startPinning() {
  const pin = (fields) => {
    state.pinned = { ...fields };
    refresh();
  };
  onAction("pin", () => pin(state.solvedFields));
  onAction("unpin", () => pin({}));
  on("result", () => {
    byId("unpin").hidden = !state.pinned.v;
  });
}

export function startPanels() {
  startSensitivity();
  answerInTab("speed");
  answerInTab("theory");
  startPinning();
}
