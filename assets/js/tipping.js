// Tipping points: found one parameter at a time, listed, and marked on the sliders.

import { ask } from "./channel.js";
import { all, byId, create, fill, onAction, rounded, say, setOptions } from "./dom.js";
import { shareOf, sliderOf } from "./form.js";
import { clearRange, hintRange, knobLabels } from "./knobs.js";
import { on, signature, state } from "./state.js";
import { whileOpen } from "./tabs.js";

const found = new Map(); // knob → { flips, scales, holdsFor }
let extra = null; // the question that the user asked

const holdsFor = (key) => signature(key, "t_end");

async function search(question, isWanted) {
  const holds = holdsFor(question.x);
  const reply = await ask("tipping", { fields: state.solvedFields, ...question }, isWanted);
  if (reply?.flips) found.set(question.x, { ...reply, holdsFor: holds });
  showMarks();
  return reply;
}

function showMarks() {
  for (const marks of all(".marks")) marks.replaceChildren();
  for (const [key, { flips, scales, holdsFor: holds }] of found) {
    if (holds !== holdsFor(key)) continue;
    // A factor on several fields at once is no one slider's tipping point.
    const field = scales.length === 1 ? scales[0] : key;
    const slider = sliderOf(field);
    for (const flip of slider ? flips : []) {
      const value = field === key ? flip : flip * slider.value;
      const share = shareOf(slider, value);
      if (!(share >= 0 && share <= 1)) continue;
      const mark = create("span", { className: "tip", title: `Tipping point: ${rounded(value)}` });
      mark.style.left = `${100 * share}%`;
      byId(`marks-${field}`).append(mark);
    }
  }
}

async function searchAll(isWanted) {
  const hasFront = state.result.frames[0].fronts > 0;
  const usual = knobLabels((knob, key) => knob.primary || (hasFront && key === "outbreak_size"));
  const questions = Object.keys(usual)
    .filter((x) => x !== extra?.x)
    .map((x) => ({ x }));
  if (extra?.x in state.result.knobs) questions.push(extra);
  const rows = [];
  let refusal = "";
  byId("tipping-list").classList.add("outdated");
  for (const question of questions) {
    say("tipping-status", `Searching along “${state.result.knobs[question.x].label}”…`);
    const reply = await search(question, isWanted);
    if (!isWanted()) return;
    if (reply.refusal) refusal += `${state.result.knobs[question.x].label}: ${reply.refusal} `;
    else rows.push(reply.row);
    fill({ "tipping-list": rows.join("") });
    byId("tipping-list").classList.remove("outdated");
  }
  say("tipping-status", refusal, true);
}

async function findLatestTime({ intervention }) {
  const [x, status] = [`i${intervention}.t`, `latest-${intervention}-status`];
  if (!state.isCurrent)
    return say(status, "Wait for the result, or correct the marked field.", true);
  const holds = holdsFor(x);
  say(status, "Searching…");
  const reply = await search({ x });
  if (holds !== holdsFor(x)) return say(status, "");
  say(status, reply.refusal ?? reply.summary, Boolean(reply.refusal));
  byId(status).dataset.holdsFor = holds;
}

function forgetOutdated() {
  showMarks();
  for (const status of all(".intervention [data-holds-for]")) {
    const number = status.id.split("-")[1];
    if (status.dataset.holdsFor !== holdsFor(`i${number}.t`)) status.textContent = "";
  }
}

export function startTipping() {
  const check = whileOpen("stop", () => signature("t_end") + JSON.stringify(extra), searchAll);
  const picker = byId("tipping-parameter");
  on("result", () => {
    setOptions(picker, knobLabels(), Object.keys(knobLabels((knob) => !knob.primary))[0]);
    hintRange(picker.id, "tipping");
  });
  on("settled", forgetOutdated);
  picker.addEventListener("change", () => {
    clearRange("tipping");
    hintRange(picker.id, "tipping");
  });
  onAction("find-tipping", () => {
    extra = { x: picker.value, xLow: byId("tipping-low").value, xHigh: byId("tipping-high").value };
    check();
  });
  onAction("latest-time", findLatestTime);
}
