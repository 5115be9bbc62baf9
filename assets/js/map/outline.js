// Handles the controls for real places. Their dialogs are loaded when they are first opened.

import { inputById, targetOf } from "../dom.js";
import { intercept } from "../inputs.js";
import { state } from "../state.js";
import "./navigation.js";
import { drawingOf, removePlace, setFields, update, work } from "./drawing.js";

const choosePlace = async () => (await import("./place-dialog.js")).openPlaceDialog();

addEventListener("click", async (event) => {
  const { id, dataset } = targetOf(event);
  if (dataset?.outline === "open") choosePlace();
  if (dataset?.outline === "remove") removePlace();
  if (id === "open-arrivals") (await import("./arrivals-dialog.js")).openArrivals();
});

intercept(["input", "change"], (event) => {
  const { id, value } = targetOf(event);
  if (id !== "habitat" || value !== "real-place") return;
  event.stopImmediatePropagation(); // It is no habitat, so the form must not hear of it.
  if (event.type === "input") return;
  inputById(id).value = state.fields.habitat;
  choosePlace();
});

addEventListener("change", (event) => {
  const [{ picture }, menu] = [state, targetOf(event)];
  if (menu.id === "preset" && work.message) update({ message: "" });
  const town = menu.id === "start-town" && picture?.plane?.place.towns[parseInt(menu.value, 10)];
  if (!(picture && town)) return;
  const [first, ...others] = drawingOf(picture).outbreaks;
  setFields({ outbreaks: JSON.stringify([{ ...first, x: town.x, y: town.y }, ...others]) });
  update({ message: "", chosen: null });
});
