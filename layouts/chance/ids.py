"""The tabs about luck use these ids and keys of the link. assets/js/chance/ spells out some."""

RUN, RUNS, ODDS = "run", "runs", "odds"  # the tabs

RUN_KEY, RUNS_KEY, SEED_KEY = "chance.run", "chance.runs", "chance.seed"
CHANCE_KEYS = RUN_KEY, RUNS_KEY, SEED_KEY

LINE, STAGE, ROLL, RECORDING = "luck", "run-stage", "roll-again", "run-recording"


def part(tab: str, name: str) -> str:
    """Name a part that several of the tabs have, such as the "status"."""
    return f"{tab}-{name}"


def box(key: str) -> str:
    """Name the box in which a key of the link is typed."""
    return key.replace(".", "-")
