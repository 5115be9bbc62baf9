// Keeps the result in step with the fields: one request in flight, and the newest values next.

import { ask } from "./channel.js";
import { byId, fill, rebuild } from "./dom.js";
import { showErrors, showForm, showSliders } from "./form.js";
import { emit, state } from "./state.js";

const STALE = "The result shown is out of date.";

const SLOW_MS = 600; // after which the old result is greyed while the new one is awaited

const actions = [];
let isDirty = false;
let isRunning = false;
let editsSince = {}; // made while a request was in flight

/** Changes fields and solves again. */
export function edit(changes) {
  Object.assign(state.fields, changes);
  Object.assign(editsSince, changes);
  refresh();
}

export function refresh() {
  isDirty = true;
  state.isCurrent = false;
  emit("edited");
  run();
}

/** Asks the server to reshape the form: another model, a preset, one more intervention. */
export function act(action, value = "", extra = {}) {
  return new Promise((done) => {
    actions.push({ question: { action, value, ...extra }, done });
    state.isCurrent = false;
    run();
  });
}

async function run() {
  if (isRunning) return;
  isRunning = true;
  byId("verdict").setAttribute("aria-busy", "true");
  byId("explorer").classList.add("solving");
  try {
    while (isDirty || actions.length) await exchange(actions.shift());
  } finally {
    isRunning = false;
    byId("verdict").removeAttribute("aria-busy");
    byId("explorer").classList.remove("solving");
  }
  emit("settled");
}

async function exchange(action) {
  isDirty = false;
  editsSince = {};
  let fields = { ...state.fields };
  const question = { ...action?.question, fields, pinned: state.pinned };
  const slow = setTimeout(() => byId("explorer").classList.add("slow"), SLOW_MS);
  state.askedAt = performance.now();
  const reply = await ask("solve", question, () => Boolean(action) || !isDirty);
  state.askedAt = -Infinity;
  clearTimeout(slow);
  if (reply) byId("explorer").classList.remove("slow");
  if (!reply) return;
  if (reply.refusal) {
    // A refused action leaves the scenario, and so the result, as they were.
    if (action) isDirty = Boolean(state.fields.v);
    else showProblem(reply.refusal);
    action?.done(reply);
    return;
  }
  if (reply.opened) {
    state.pinned = reply.opened.pinned;
    state.view = { ...(state.view.mode && { mode: state.view.mode }), ...reply.opened.view };
    await rebuild("lesson", reply.opened.lesson);
    emit("opened", reply.opened);
  }
  if (reply.form) {
    fields = reply.form.fields;
    const late = Object.entries(editsSince).filter(([key]) => key in fields);
    state.fields = { ...fields, ...Object.fromEntries(late) };
    await showForm(reply.form);
    emit("form", action.question.action);
    emit("view");
  }
  showSliders(reply.sliders, fields);
  if (reply.result) showResult(reply.result, fields);
  if (!isDirty) showProblem(showErrors(reply.errors));
  action?.done(reply);
}

function showResult(result, fields) {
  Object.assign(state, { result, solvedFields: fields, isCurrent: !isDirty && !actions.length });
  Object.assign(byId("verdict").dataset, { outcome: result.outcome, basis: result.basis });
  fill(result.slots);
  emit("result");
}

function showProblem(text) {
  byId("explorer").classList.toggle("stale", Boolean(text));
  const message = text && state.result ? `${STALE} ${text}` : text;
  if (byId("problem").textContent !== message) byId("problem").textContent = message;
}
