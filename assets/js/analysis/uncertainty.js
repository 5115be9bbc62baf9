// Puts what the Uncertainty tab is asked into the link, from which the server reads it.

import { all, inputById, setProps, store, targetOf } from "../dom.js";
import { setView } from "../explorer/view.js";

let asked = 0;

/** @param {Fields} changes */
function ask(changes) {
  setView(changes);
  store("bands-asked", ++asked);
}

/** @param {HTMLElement} changed */
function askForRanges(changed) {
  const rows = all("#bands-ranges select").map((menu, number) => {
    const ends = ["low", "high"].map((end) => inputById(`bands-${end}-${number}`).value);
    const kept = menu === changed ? ["", ""] : ends.map((text) => text.replace(/[:;]/g, ""));
    return [inputById(menu.id).value, ...kept];
  });
  const ranges = rows.filter(([key]) => key);
  if (changed.matches("select")) {
    // Another number starts from its own usual range, and later rows move up into a gap.
    rows.forEach((_, number) => {
      const [key, low, high] = ranges[number] ?? ["", "", ""];
      inputById(`bands-key-${number}`).value = key;
      setProps(`bands-low-${number}`, { value: low });
      setProps(`bands-high-${number}`, { value: high });
    });
  }
  ask({
    "bands.ranges": ranges.map((parts) => parts.join(":")).join(";"),
    "bands.seed": inputById("bands-seed").value,
  });
}

addEventListener("change", (event) => {
  const input = targetOf(event);
  if (input.id === "bands-at") ask({ "bands.at": input.value });
  else if (input.closest("#bands-ranges")) askForRanges(input);
});

addEventListener("click", (event) => {
  if (targetOf(event).id === "bands-drop-fit") ask({ "bands.draws": "", "bands.caveats": "" });
});
