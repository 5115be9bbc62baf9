"""These are the Data page's ids. A control for the choice KEY has the id data-KEY."""

PAGE, LESSON, STATUS, UPLOAD = "data", "data-lesson", "data-status", "data-upload"
QUESTION = "data-question"  # the binned data, their summary, the choices and the look

TABLE_CARD, TABLE, DOUBT, SHEET_BOX = (
    "data-table-card",
    "data-table",
    "data-doubt",
    "data-sheet-box",
)
FILTER_VALUES = "data-filter-values"
ACCOUNT, KEEPING = "data-account", "data-keeping"
LOOK_CARD, LOOK_STATUS, SEEN = "data-look-card", "data-look-status", "data-seen"
MAP_BOX, MAP, PLOT, SPEEDS = "data-map-box", "data-map", "data-plot", "data-speeds"

FIT_CARD, SCENARIO, NUMBERS = "fit-card", "data-scenario", "fit-numbers"
SCENARIO_FILE, SCENARIO_HEAD, SCENARIO_READ = "fit-upload", "fit-uploaded", "fit-scenario-read"
SCENARIO_STATUS, OFFERED, GIVEN = "fit-scenario-status", "fit-offered", "fit-given"
RUN, RUNNING, PROGRESS, FIT_STATUS = "fit-run", "fit-running", "fit-progress", "fit-status"
WORK, NEXT, FITTED = "fit-work", "fit-next", "fit-fitted"
RESULT, FINDINGS, LIMITS = "fit-result", "fit-findings", "fit-limits"
FIT_PLOT, RESIDUALS, FORECAST = "fit-plot", "fit-residuals", "fit-forecast"
OPEN, SAVE_REPORT, REPORT, DOWNLOAD = "fit-open", "fit-save", "fit-report", "fit-download"
TO_LIGHT = "fit-to-light"


def control(key: str) -> str:
    return f"data-{key}"


def box(key: str) -> str:
    return f"data-{key}-box"
