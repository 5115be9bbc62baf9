"""These are the Uncertainty tab's ids, and its keys in links."""

RANGES_KEY, DRAWS_KEY, SEED_KEY, PLACE_KEY, CAVEATS_KEY = BANDS_KEYS = (
    "bands.ranges", "bands.draws", "bands.seed", "bands.at", "bands.caveats",
)  # fmt: skip

ASKED, DONE, NEXT = "bands-asked", "bands-done", "bands-next"
RANGES, FROM_FIT, FIT_NOTE = "bands-ranges", "bands-from-fit", "bands-fit-note"
SEED, PLACE, PLACE_BOX = "bands-seed", "bands-at", "bands-at-box"
STATUS, PROGRESS, RESULTS = "bands-status", "bands-progress", "bands-results"
SHARES, ARRIVAL = "bands-shares", "bands-arrival"
GRAPHS = {"front": "bands-front", "risk_index": "bands-risk", "cases": "bands-cases"}


def range_row(number: int) -> tuple[str, str, str]:
    """Return the ids of the picker and the two boxes of one range."""
    return f"bands-key-{number}", f"bands-low-{number}", f"bands-high-{number}"
