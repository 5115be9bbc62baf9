// Lists the clientside callbacks, under the names by which callbacks/ registers them.

import "./network.js";
import "./analysis/axes.js";
import "./chance/line.js";
import "./lessons/clicker.js";
import "./page/terms.js";
import "./map/handling.js";
import "./map/outline.js";
import "./analysis/uncertainty.js";
import { showSides } from "./analysis/side-by-side.js";
import * as data from "./data/page.js";
import { trigger } from "./dom.js";
import { seekToClick, togglePlaying } from "./explorer/player.js";
import * as view from "./explorer/view.js";
import { changeScale, zoomToDrag } from "./explorer/zoom.js";
import { showMarks } from "./form/controls.js";
import { askAgain, load, loadPoint, pin, showChecked, showResult } from "./form/editing.js";
import { arrangeScreen } from "./lessons/screen.js";
import { followLesson, showControls, showMark, showStep } from "./lessons/steps.js";
import { followModel, showDrafted } from "./model/editor.js";
import { showModel } from "./model/pictures.js";
import { offerWritten } from "./model/saved-drafts.js";
import { tellOpenPanel } from "./page/panels.js";
import { showPage } from "./page/start.js";
import { allowTranslation } from "./page/translation.js";
import { undoOrRedo } from "./page/undo.js";
import * as sharing from "./sharing/dialog.js";
import { learnLightColours } from "./sharing/printing.js";
import * as saving from "./sharing/saving.js";

window.dash_clientside ??= /** @type {typeof dash_clientside} */ ({}); // Dash's scripts come later.
dash_clientside.epifront = {
  ...view,
  ...saving,
  ...sharing,
  ...data,
  showDrafted,
  showModel,
  loadPoint,
  showMarks,
  askAgain,
  seekToClick,
  togglePlaying,
  showStep,
  showMark,
  followLesson,
  undoOrRedo,
  tellOpenPanel,
  showPage,
  allowTranslation,
  showSides,
  learnLightColours,
  changeScale,
  zoomToDrag,

  /** @param {Loaded} loaded */
  load(loaded) {
    offerWritten(loaded.fields.model, loaded.writtenName);
    load(loaded);
    followModel(loaded);
  },

  /** @param {Checked} checked */
  showChecked(checked) {
    showChecked(checked);
    showControls(checked);
  },

  /** @param {Picture} picture */
  showResult(picture) {
    showResult(picture);
    view.leaveHiddenTab();
    requestAnimationFrame(arrangeScreen); // By then, Dash has hidden the charts that do not apply.
  },

  /** @type {(pins: number, unpins: number, scenario?: Fields) => void} */
  pin: (_pins, _unpins, scenario) => pin((trigger() === "pin" && scenario) || {}),
};
