// form/editing.js imports this name from here.

export { showPicture } from "./animation.js";
