"""Callbacks use these ids. Scripts and style sheets spell out the few that they share."""

from typing import Any, TypeAlias

Pattern: TypeAlias = dict[str, Any]

# The scenario flows through these stores, in this order. callbacks/form/loading.py writes LOADED,
# assets/js/form/editing.js writes FIELDS, callbacks/form/checking.py writes CHECKED and SCENARIO,
# and callbacks/explorer/result.py writes PICTURE. A drag has checked its fields already, so
# editing.js then writes SCENARIO itself.
LINK = "link"  # the address, or a lesson's step, to open
LOADED = "loaded"  # fields that a link or an edit has put in the form
FIELDS = "fields"  # the form's texts, whenever the user pauses
CHECKED = "checked"  # what the form shows of them: errors, slider positions and remarks
SCENARIO = "scenario"  # the last fields that were valid
PICTURE = "picture"  # what the browser animates

MEASURES_EDITED = "measures-edited"  # fields to which a sentence of the form has added a measure
PINNED = "pinned"  # the fields of the pinned run
VIEW = "view"  # the link's tab, mode, view, lesson and step
LOOK = "look"  # the theme and the size of type, for figures
BUSY = "busy"  # set when the server had no time for the scenario
REMEMBERED = "remembered"  # the fields as last left, for each model and place

EXPLORER, NOTICE, PROBLEM, SUMMARY = "explorer", "link-notice", "problem", "summary"
PRESET, ABOUT, MODEL, HABITAT, FORM = "preset", "about", "model", "habitat", "form"
EDIT_NOTICE, SOURCES = "edit-notice", "sources"

# The charts over time declare their own ids, in layouts/charts/.
ANIMATION, ANIMATION_TITLE = "animation", "animation-title"
PROFILES, MAP = "profiles", "map"
LOG_SCALE, ZOOM_IN, ZOOM_OUT = "log-scale", "zoom-in", "zoom-out"
VIEW_PROFILE, VIEW_MAP, PLAY = "view-profile", "view-map", "play"
VIEW_ARRIVAL = "view-arrival"

LESSON, PREDICTING, STEP = "lesson", "predicting", "lesson-step"
LESSON_MARK, TASK_MARKED, BEFORE = "lesson-mark", "task-marked", "before"
UNDO, REDO, SHORT_LINK = "undo", "redo", "short-link"
SIDE_BY_SIDE, SIDES_DATA, SIDES_PLAY = "side-by-side", "sides-data", "sides-play"
SAVE_VIDEO, VIDEO_DATA, QR_FILL = "download-video", "video-data", "qr-fill"
INTERVENTIONS, INTERVENTIONS_STATUS, EXTEND = "interventions", "interventions-status", "extend"
PIN, UNPIN, COMPARISON = "pin", "unpin", "comparison"

TIPPING_LIST, TIPPING_STATUS, TIPPING_FIND = "tipping-list", "tipping-status", "tipping-find"
TIPPING_PARAMETER, TIPPING_LOW, TIPPING_HIGH = "tipping-parameter", "tipping-low", "tipping-high"
TIPPING_SEARCH, TIPPING_NEXT, MARKS = "tipping-search", "tipping-next", "marks"

PHASE, PHASE_FRAME, PHASE_STATUS = "phase", "phase-frame", "phase-status"
PHASE_X, PHASE_Y, PHASE_MAP, PHASE_NEXT = "phase-x", "phase-y", "phase-map", "phase-next"
PHASE_RUNNING, PHASE_PROGRESS, PHASE_TOGGLE = "phase-running", "phase-progress", "phase-toggle"

SENSITIVITY_X, SENSITIVITY_BY = "sensitivity-x", "sensitivity-by"
SENSITIVITY_VALUES, SENSITIVITY_STATUS = "sensitivity-values", "sensitivity-status"
CURVES, ELASTICITIES = "curves", "elasticities"
SPEED_FACTS = "speed-facts"
MATHML, SYMBOLS, THEOREMS = "mathml", "symbols", "theorems"
DRAFT, DRAFTED, MODEL_EDITED = "draft", "drafted", "model-edited"

DOWNLOAD, REPORT, SAVE_STATUS, CSV_STYLE = "download", "report", "save-status", "csv-style"
FIGURE_CHOICE, SAVE_PNG, SAVE_SVG = "figure-choice", "download-png", "download-svg"
FIGURES, TO_LIGHT, UPLOAD, UPLOADED = "figures", "to-light", "upload", "uploaded"

SHARE_OPEN, SHARE_CLOSE, SHARED, QR = "share-open", "share-close", "shared", "qr"
COPY_LINK, COPY_EMBED, PRESENT, THEME = "copy-link", "copy-embed", "present", "theme"

EXAMPLES_NEXT = "examples-next"


def tab(name: str) -> str:
    return f"tab-{name}"


def download(kind: str) -> str:
    return f"download-{kind}"


def range_of(axis: str) -> tuple[str, str, str]:
    """Return the ids of the two boxes and the picker for the range of a phase map's axis."""
    return f"{axis}-low", f"{axis}-high", f"{axis}-scale"


def choice(picker: str) -> Pattern:
    """Name the store that holds what the user last chose in a picker."""
    return {"picker": picker}


def while_open(panel: Any) -> Pattern:
    """Name the store that holds the scenario while this panel is open, and otherwise None."""
    return {"panel": panel}


def edit(action: Any, value: Any) -> Pattern:
    """Name a button that makes one of `callbacks.form.edits`."""
    return {"edit": action, "value": value}


def latest(part: str, intervention: Any) -> Pattern:
    """Name the "button" that asks for an intervention's latest time, or its "answer"."""
    return {"latest": part, "intervention": intervention}


def lesson_move(move: Any) -> Pattern:
    """Name a lesson's button for the move "back", "on" or "leave"."""
    return {"lesson": move}


def prediction(number: Any) -> Pattern:
    """Name the button for one of a step's choices. The number -1 only shows the answer."""
    return {"prediction": number}


def task_button(action: Any) -> Pattern:
    """Name a task's button for the action "check" or "show"."""
    return {"task": action}


def maker(part: str) -> str:
    """Name a part of the tab in which a teacher makes a lesson."""
    return f"maker-{part}"


def draft_button(action: Any, place: Any) -> Pattern:
    """Name a button beside a step of the lesson that is being made."""
    return {"draft": action, "place": place}


def computed(example: str) -> str:
    return f"computed-{example}"
