// What the explorer shows. The fields, the pinned run and the view are what the link holds.

export const state = {
  fields: {},
  pinned: {},
  view: {},
  result: null,
  solvedFields: {}, // those that `result` is for
  isCurrent: false, // whether `result` is for the fields as they stand
  askedAt: -Infinity, // when the request now in flight was sent
};

const bus = new EventTarget();

/** Events: "opened", "edited", "form", "result", "settled", "view", "theme", "time", "drawn". */
export function on(name, listener) {
  bus.addEventListener(name, (event) => listener(event.detail));
}

export function emit(name, detail) {
  bus.dispatchEvent(new CustomEvent(name, { detail }));
}

export function setView(changes) {
  const entries = Object.entries({ ...state.view, ...changes });
  state.view = Object.fromEntries(entries.filter(([, value]) => value));
  emit("view");
}

export const currentTab = () => state.view.tab ?? "watch";

/** Identifies the scenario, apart from the named fields and those that only affect the plots. */
export function signature(...ignored) {
  const skipped = new Set([...ignored, "frames"]);
  return JSON.stringify(
    Object.entries(state.fields)
      .filter(([key]) => !skipped.has(key))
      .sort(),
  );
}
