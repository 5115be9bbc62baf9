"""This package finds what happens when the cases are individuals, and each flow is a random event.

A run depends on the scenario, a seed and its own number alone. So a batch can be made by any
worker, cached under (scenario, seed, first) and merged. Every function but the first raises
`ScenarioError` where totals are not people. Times are the scenario's frames; places are x + iy.

    why_no_head_count(scenario)     "" or a sentence with the remedy. It costs nothing.
    glance(scenario)                `Glance`: a `.sentence` for the verdict, if chance `.matters`.
                                    Until it `.is_settled`, `glance(scenario, that)` sharpens it.
    run_batch(scenario, first, count, seed, budget=BATCH_WORK, series=True)
                                    `Runs` from number `first`; fewer than `count` if the budget
                                    ends first, so ask next for `runs.beyond`. `merged` joins them.
    summarise(scenario, runs)       `Summary`: `.dies_out` with its interval, `.take_off` (the size
                                    that divides the runs), `.is_clear`, `.sentence`, `.notes`
    record_run(scenario, number, seed)
                                    `Recording`: that same run with its cases as dots
    tally_batch(scenario, start, first, count, seed, budget=BATCH_WORK)
                                    `Tally` of runs that stop once their fate is known. Tallies add
                                    with +, and have `.takes_off` and `.dies_out`.
    first_case_starts(scenario), place_starts(scenario)
                                    `Start`s at which to plot `.takes_off`: against `.cases`, and
                                    against the `.place` of one case

The first call for a scenario also builds its tables, which takes about as long as a batch.
"""

from solver.analysis.chance.batches import BATCH_WORK, MOST_RUNS, tally_batch
from solver.analysis.chance.head_count import why_no_head_count
from solver.analysis.chance.jumps import run_batch
from solver.analysis.chance.recording import Dots, Recording, record_run
from solver.analysis.chance.runs import Curves, Runs, Share, Tally, merged
from solver.analysis.chance.starts import first_case_starts, place_starts
from solver.analysis.chance.summary import Glance, Summary, glance, summarise
from solver.engines.chance.simulator import Start

__all__ = [
    "BATCH_WORK", "MOST_RUNS", "Curves", "Dots", "Glance", "Recording", "Runs", "Share", "Start",
    "Summary", "Tally", "first_case_starts", "glance", "merged", "place_starts", "record_run",
    "run_batch", "summarise", "tally_batch", "why_no_head_count",
]  # fmt: skip
