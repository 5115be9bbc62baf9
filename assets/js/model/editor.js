// The model editor keeps the draft, has the server read it, and runs it once it is valid.

import { all, byId, create, store, targetOf } from "../dom.js";
import { state } from "../state.js";
import { action, goTo, offerCheckboxes, showForm } from "./form.js";
import { showDraft } from "./pictures.js";
import { draftFor, keep, keepDraft, kept } from "./saved-drafts.js";
import { addCompartment, addShorthand, replaced, replaceInRates } from "./table.js";

const TYPING_MS = 400;
/** @type {Record<string, string>} */
const ROW_NAMES = { flows: "Flow", compartments: "Compartment", let: "Shorthand" };

/** @type {() => Draft} */
const fresh = () => ({ text: "", isText: false, isEdited: false, new: [], values: {} });
let draft = fresh();
let model = ""; // the one on screen, to which the draft belongs
let revision = 0;
let timer = 0;
let isOpen = false;
let isAwaited = false; // it was asked for before the page had a model
let isReplyDue = false;
let isClosing = false; // as soon as the last edit is known to run
/** @type {ModelTable | undefined} Undoing the last removal restores this table. */
let beforeRemoval;
let lastTable = "";

const textArea = create("textarea", { id: "model-text", rows: 22, spellcheck: false });
Object.assign(textArea, { ariaLabel: "The model as text", autocapitalize: "off" });
textArea.oninput = () => {
  Object.assign(draft, { text: textArea.value, isText: true });
  edited();
};

function send() {
  clearTimeout(timer);
  isReplyDue = true;
  const unused = draft.isText ? { table: null } : { text: "" };
  store("draft", structuredClone({ ...draft, ...unused, revision, fields: state.fields }));
}

function edited() {
  revision++;
  isClosing = false;
  isReplyDue = draft.isEdited = true;
  keepDraft(model, draft);
  clearTimeout(timer);
  timer = setTimeout(send, TYPING_MS);
}

function changed(rebuild = false) {
  /** @type {ModelTable | undefined} */
  const before = lastTable ? JSON.parse(lastTable) : undefined;
  const size = (/** @type {ModelTable} */ { flows, compartments, let: lets }) =>
    flows.length + Object.keys({ ...compartments, ...lets }).length;
  beforeRemoval = before && draft.table && size(draft.table) < size(before) ? before : undefined;
  lastTable = JSON.stringify(draft.table);
  draft.isText = false;
  if (rebuild) showViews();
  else if (draft.table) offerCheckboxes(draft.table);
  edited();
}

function showViews() {
  if (draft.table) showForm(draft.table, changed);
  lastTable = JSON.stringify(draft.table) ?? "";
  if (textArea.value !== draft.text) textArea.value = draft.text;
}

/** @param {boolean} asText */
function chooseView(asText) {
  byId("editor").dataset.view = asText ? "text" : "form";
  byId("editor-as-text").ariaPressed = String(asText);
  byId("editor-as-form").ariaPressed = String(!asText);
}

/** Neither view may be typed in while it is behind the other. */
function lockStaleView() {
  byId("editor-form").inert = !draft.table || (draft.isText && isReplyDue);
  textArea.readOnly = !draft.isText && isReplyDue;
}

/** @param {boolean} wanted */
function setOpen(wanted) {
  [isOpen, isClosing] = [wanted, false];
  keep("editing", wanted);
  byId("model-bench").classList.toggle("editing", wanted);
  revision++;
  if (!wanted) return showDraft();
  draft = draftFor(model) ?? fresh();
  beforeRemoval = undefined;
  if (!textArea.isConnected) byId("editor-text").append(textArea);
  chooseView(draft.isText);
  showViews();
  send();
  lockStaleView();
}

/** @param {number} number */
function selectLine(number) {
  const lines = textArea.value.split("\n").slice(0, number);
  const end = lines.join("\n").length;
  textArea.setSelectionRange(end, end); // a browser scrolls to a caret, but not to a selection
  textArea.focus();
  textArea.setSelectionRange(end - (lines.at(-1) ?? "").length, end);
}

/** @param {Fault} fault */
function remedies({ name, meant, text }) {
  const line = draft.isText && text.match(/\bline (\d+)/);
  if (line) return [action("Show the line", () => selectLine(Number(line[1])))];
  if (!name) return [];
  function correct() {
    if (draft.isText) draft.text = replaced(draft.text, name ?? "", meant ?? "");
    else if (draft.table) replaceInRates(draft.table, name ?? "", meant ?? "");
    showViews();
    edited();
  }
  const accept = action("It is a new parameter", () => {
    draft.new.push(name);
    edited();
  });
  return meant ? [action(`Use ${meant}`, correct), accept] : [accept];
}

/** @param {Fault[]} faults Returns what the status line has to say of them. */
function showFaults(faults) {
  const isForm = byId("editor").dataset.view === "form";
  for (const row of all("#editor .entry")) {
    const { where = "", refusal } = row.dataset;
    if (refusal) faults.push({ where, text: refusal });
    const own = faults.filter((fault) => fault.where === where);
    const note = all(".fault", row)[0];
    const lines = own.map((fault) => [
      create("p", { textContent: fault.text }),
      ...remedies(fault),
    ]);
    note.replaceChildren(...lines.flat());
    note.id = `fault-${where}`;
    row.classList.toggle("faulty", own.length > 0);
    for (const box of all("input, select", row)) box.setAttribute("aria-describedby", note.id);
  }
  return faults.slice(0, isForm ? 1 : 4).flatMap((fault) => {
    const place = fault.where.replace(/^(\w+)\./, (_, part) => `${ROW_NAMES[part]} `);
    const line = create("p", {
      className: "error",
      textContent: `${place && `${place}: `}${fault.text}`,
    });
    return isForm ? [line] : [line, ...remedies(fault)];
  });
}

/** @param {Drafted} reply */
export function showDrafted(reply) {
  if (reply.revision !== revision || !isOpen) return;
  isReplyDue = false;
  draft.values = reply.values;
  if (reply.text !== null) textArea.value = draft.text = reply.text;
  if (draft.isText || !draft.table) {
    draft.table = reply.table;
    showViews();
  }
  if (!draft.table) chooseView(true);
  byId("editor-as-form").toggleAttribute("disabled", !draft.table);
  lockStaleView();
  if (draft.isEdited) keepDraft(model, draft);
  showDraft(reply);

  const { fields, loss } = reply;
  const said = showFaults(reply.faults);
  const say = (/** @type {string} */ textContent) => said.push(create("p", { textContent }));
  function run() {
    // The outcome below is the last model's, and must not pass for this one's.
    if (fields?.model !== model) byId("editor-outcome").classList.add("superseded");
    store("model-edited", { fields, revision });
  }
  if (reply.faults.length) say("Your draft is kept. The result is for the last model that worked.");
  else if (fields && loss) {
    say(`This edit changes your measures, so it is not running yet. ${loss}`);
    said.push(action("Run it anyway", run, { className: "button anyway" }));
  } else {
    if (fields) run();
    say(draft.isEdited ? "✓ This model is running." : "Change anything, and it runs as you type.");
    const added = reply.added.slice(-3);
    if (added.length && draft.isEdited)
      said.push(action(`Set ${added.join(", ")}`, () => goTo(added[0])));
  }
  if (beforeRemoval) said.push(action("Undo the removal", undoRemoval));
  byId("editor-status").replaceChildren(...said);
  // The status line may have grown over the row that is being typed in.
  document.activeElement?.closest(".entry.faulty")?.scrollIntoView({ block: "nearest" });
  if (isClosing && !reply.faults.length && !loss) ACTIONS.close();
  isClosing = false;
}

function undoRemoval() {
  draft.table = beforeRemoval;
  changed(true);
  byId("editor-title").focus({ preventScroll: true });
}

/**
 * A model that came from elsewhere has a draft of its own; the last one waits for its return.
 * @param {Loaded} loaded
 */
export function followModel({ fields, isEdited }) {
  const [before, isFirst] = [model, !model];
  model = fields.model;
  if (isEdited) {
    keepDraft(before);
    keepDraft(model, draft);
    if (!isReplyDue && byId("editor-status").querySelector(".anyway")) send();
  } else if (model !== before && (isFirst ? kept("editing") : isOpen)) setOpen(true);
  if (isFirst && isAwaited) ACTIONS.open();
}

/** @type {(part: string, selector: string) => void} */
function focusLast(part, selector) {
  const control = all(`#editor-${part} ${selector}`).at(-1);
  control?.focus();
  if (control instanceof HTMLInputElement) control.select(); // typing replaces a suggestion
}

/** @type {Record<string, () => void>} */
const ACTIONS = {
  open() {
    byId("tab-theory").click();
    if (!isOpen) setOpen(true);
    // Dash opens the tab, a moment later.
    const focus = () =>
      byId("editor").offsetParent ? byId("editor-title").focus() : requestAnimationFrame(focus);
    focus();
  },
  close() {
    // The last edit has to run first. A second press closes without it, and keeps the draft.
    if (isReplyDue && draft.isEdited && !isClosing) {
      isClosing = true;
      return send();
    }
    setOpen(false);
    byId("edit-here").focus();
  },
  discard() {
    if (draft.isEdited && !confirm("Drop this draft, and start from the model that runs?")) return;
    keepDraft(model);
    setOpen(true);
  },
  form: () => switchView(false),
  text: () => switchView(true),
  "add-compartment"() {
    if (draft.table) addCompartment(draft.table);
    changed(true);
    focusLast("compartments", "[name=name]");
  },
  "add-shorthand"() {
    if (draft.table) addShorthand(draft.table);
    changed(true);
    focusLast("shorthands", "[name=name]");
  },
  "add-flow"() {
    draft.table?.flows.push({ from: Object.keys(draft.table.compartments).at(-1), rate: "" });
    changed(true);
    focusLast("flows", "[name=from]");
  },
};

/** @param {boolean} asText */
function switchView(asText) {
  chooseView(asText);
  lockStaleView();
  send();
}

addEventListener("click", (event) => {
  const name = targetOf(event).closest?.("[data-editor]")?.getAttribute("data-editor");
  if (name && model) ACTIONS[name]();
  else if (name === "open") isAwaited = true;
});
