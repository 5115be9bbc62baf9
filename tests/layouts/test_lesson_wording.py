"""What the lessons claim in words rather than in figures, against the solver."""

from math import isclose

import numpy as np
import pytest
from scipy.signal import find_peaks

from layouts.lessons import LESSONS, NUMBERED
from solver import simulate
from solver.analysis.burden_summary import burden_counts
from solver.analysis.chance import Start, run_batch, tally_batch
from solver.analysis.drawn_parameters import redrawn
from solver.analysis.speed import endemic_state, late_speeds, linear_bounds
from solver.data.places.arrivals import arrivals_in
from solver.formulas.formula import evaluate
from solver.scenarios.links import from_fields, to_fields, with_interventions
from solver.theory.demography import demography_of

R0, SIZE, SPEED, SILENT, RELAPSE, DRIFT, TIMING, RACE, FLAT, HERD, WAVE, MAP = (
    NUMBERED[str(number)].key for number in range(1, 13)
)
WHOM = "whom-to-vaccinate"
LUCK, FADE = "luck", "fade-out"
BELT = NUMBERED["13"].key
TRAVEL = NUMBERED["16"].key

CONTACTS = "i1.scale.transmission"


def attack_rates(result):
    return [each.infections / each.people for each in result.by_group]


def dying(result, runs=4000):
    return tally_batch(result.scenario, Start(), 0, runs).dies_out.value


def ended(result):
    """The share of runs with no infection left at the end of the plot."""
    return np.isfinite(run_batch(result.scenario, 0, 60).extinct_at).mean()


def is_tiny_or_huge(result):
    sizes = run_batch(result.scenario, 0, 300).infections
    return all((sizes < 100) | (abs(sizes / result.burden.infections - 1) < 0.02))


def step_at(lesson, number):
    return LESSONS[lesson].steps[number - 1]


def run(lesson, number):
    return simulate(from_fields(step_at(lesson, number).fields))


def varied(result, **changes):
    texts = {key: str(each) for key, each in changes.items()}
    return simulate(from_fields(to_fields(result.scenario) | texts))


def ratio(result, other, key):
    return value(result, key) / value(other, key)


def growth(result):
    return result.series.right[-1] / result.series.right[0] - 1


def value(result, key):
    return result.scenario.first_stage.number(key)


def changed(lesson, number):
    """The inputs that differ from the step before, apart from the time shown."""
    old, new = step_at(lesson, number - 1).fields, step_at(lesson, number).fields
    return {key for key in new if old[key] != new[key]} - {"t_end"}


def at(result, series, t):
    return np.interp(t, result.series.t, series)


def cases(result):
    return result.series.total["I"]


def speed(result):
    return late_speeds(result.scenario).right


def vanishes(result):
    return result.verdict.outcome == "vanishing"


def spreads(result):
    return result.verdict.outcome == "spreading"


def waves(result):
    """The height of each peak of the cases."""
    return cases(result)[find_peaks(cases(result))[0]]


def kept(result, count):
    return getattr(result.burden, count) / getattr(unchecked(result).burden, count)


def share_around_peak(result, days):
    total, peak = result.series.infections, result.burden.peak_time
    return (at(result, total, peak + days / 2) - at(result, total, peak - days / 2)) / total[-1]


def saving(result):
    return burden_counts(result, unchecked(result))[0].remark


def has_settled(series):
    return abs(series[-1] - series[-20]) < 1e-3 * abs(series[-1])


def cases_near_front(result):
    """In each frame, the density one unit of distance behind the right front."""
    frames = zip(result.series.right, result.profiles.x, result.profiles.density["I"], strict=True)
    return [np.interp(front - 1, x, density) for front, x, density in frames]


def local_r0(result):
    """Along a closed SIS habitat, from left to right."""
    stage = result.scenario.first_stage
    x = np.linspace(0, stage.size, 401)
    return evaluate(stage.values["transmission"], x, stage.size) / stage.number("recovery")


def unchecked(result):
    return simulate(from_fields(with_interventions(to_fields(result.scenario), [])))


def transmission_left(result):
    return result.scenario.stages[1][1].number("transmission") / value(result, "transmission")


def settled(result):
    return endemic_state(result.scenario.last_stage)["I"]


def carriers_share(result):
    total = result.series.total
    return total["A"] / (total["A"] + total["I"])


def years_to_paris(result):
    return next(row.arrival for row in arrivals_in(result) if row.name == "Paris") / 365.25


def with_belt_coverage(result, share):
    return varied(
        result, zones=redrawn(result.scenario.drawn, {"z1.vaccinate": share}).to_fields()["zones"]
    )


# Words of a step or of its lesson's notes, and what they say of the step's result.
CLAIMS = [
    (R0, 1, "The front rushes out at first", lambda r: at(r, r.series.right, 0.5) > 2),
    (R0, 1, "No size of region can make up", lambda r: vanishes(varied(r, h0=100))),
    (R0, 2, "transmission is higher", lambda r: r.r0 > run(R0, 1).r0),
    (R0, 2, "front is much slower", lambda r: growth(r) < 0.1 * growth(run(R0, 1))),
    (R0, 2, "Cases wander over the edge", lambda r: spreads(varied(r, diffusion_I=0.08))),
    (R0, 2, "The front stops", lambda r: has_settled(r.series.right)),
    (R0, 3, "Only front mobility", lambda _: changed(R0, 3) == {"expansion"}),
    (SIZE, 1, "can hardly move", lambda r: growth(r) < 0.05),
    (SIZE, 1, "The cases never run out", lambda r: cases(varied(r, t_end=3000))[1:].min() > 0.1),
    (SIZE, 1, "on for ever", lambda r: speed(r) > 0),
    (SIZE, 2, "more readily", lambda r: ratio(r, run(SIZE, 1), "expansion") > 1),
    (SIZE, 2, "it would have lost", lambda r: vanishes(varied(r, h0=1.38))),
    (SIZE, 3, "four times as much", lambda r: ratio(r, run(SIZE, 1), "diffusion_I") == 4),
    (SIZE, 3, "doubles", lambda r: isclose(r.critical_size, 2 * run(SIZE, 1).critical_size)),
    (SIZE, 3, "movement harms", lambda r: spreads(varied(r, diffusion_I=0.8))),
    (SPEED, 1, "gives no immunity", lambda r: "R" not in r.scenario.model.compartments),
    (SPEED, 1, "above the critical size", lambda r: r.series.right[0] > r.critical_size),
    (SPEED, 1, "their number levels off", lambda r: has_settled(cases_near_front(r))),
    (SPEED, 1, "At a steady speed", lambda r: has_settled(r.series.right_speed)),
    (SPEED, 2, "About three times", lambda r: round(speed(r) / speed(run(SPEED, 1))) == 3),
    (
        SPEED,
        2,
        "thins out the cases",
        lambda r: cases_near_front(r)[-1] < 0.5 * cases_near_front(run(SPEED, 1))[-1],
    ),
    (SPEED, 3, "No, there is a limit", lambda r: speed(r) < speed(varied(r, expansion=1e4)) < 2),
    (
        SPEED,
        3,
        "slow an established outbreak, yet not end it",
        lambda r: 0 < speed(varied(r, expansion=0.01)) < speed(r),
    ),
    (SILENT, 1, "Most cases are silent", lambda r: carriers_share(r).min() > 0.5),
    (SILENT, 1, "ten times as fast", lambda r: ratio(r, run(SILENT, 2), "recovery_I") == 10),
    (SILENT, 1, "carriers keep it going", lambda r: vanishes(varied(r, recovery_A=5))),
    (SILENT, 1, "beyond the critical size", lambda r: r.series.right[0] > r.critical_size),
    (SILENT, 2, "the front is slow", lambda r: 0 < speed(r) < speed(varied(r, vaccination=0.2))),
    (
        SILENT,
        2,
        "protects newborns and newcomers only",
        lambda r: (
            demography_of(r.scenario.first_stage).lines["S"]
            == (0.5 * value(r, "recruitment"), value(r, "death"))
        ),
    ),
    (SILENT, 3, "out of this outbreak’s reach", lambda r: r.verdict.front_bound < r.critical_size),
    (
        SILENT,
        3,
        "Any coverage above",
        lambda r: all(vanishes(varied(r, vaccination=share)) for share in (0.628, 0.65, 0.8, 1)),
    ),
    (SILENT, 3, "A larger introduction could still spread", lambda r: spreads(varied(r, h0=7))),
    (RELAPSE, 1, "Recovered people stay well", lambda r: value(r, "relapse") == 0),
    (RELAPSE, 2, "Transmission is the same", lambda _: changed(RELAPSE, 2) == {"relapse"}),
    (RELAPSE, 2, "a hidden reservoir", lambda r: spreads(varied(r, I0=1e-9))),
    (
        RELAPSE,
        3,
        "No, it stays endemic",
        lambda r: isclose(r.series.at_origin["I"][-1], settled(r), rel_tol=0.01),
    ),
    (
        RELAPSE,
        3,
        "Births, and recoveries that give no immunity",
        lambda r: (
            settled(varied(r, recruitment=0.5)) < settled(r) and value(r, "direct_return") > 0
        ),
    ),
    (
        RELAPSE,
        4,
        "The endemic level",
        lambda r: settled(r) > settled(run(RELAPSE, 3)) and r.r0 == run(RELAPSE, 3).r0,
    ),
    (DRIFT, 1, "Yes, but more slowly", lambda r: 0 < late_speeds(r.scenario).left < speed(r)),
    (
        DRIFT,
        1,
        "faster than the current",
        lambda r: linear_bounds(varied(r, advection=0).scenario)[1] > value(r, "advection"),
    ),
    (DRIFT, 2, "It is washed clean", lambda r: r.series.at_origin["I"][-1] < 1e-4),
    (DRIFT, 2, "The left front stops", lambda r: has_settled(r.series.left)),
    (DRIFT, 2, "The outbreak lives on", lambda r: cases(r)[-1] > cases(r)[100] > cases(r)[0]),
    (DRIFT, 3, "recovery beats transmission on average", lambda r: local_r0(r).mean() < 1),
    (DRIFT, 3, "Only the left end", lambda r: local_r0(r)[0] > 1 > local_r0(r)[200:].max()),
    (DRIFT, 3, "seeds the rest", lambda r: r.profiles.density["I"][-1].min() > 1e-5),
    (DRIFT, 4, "the same town", lambda _: changed(DRIFT, 4) == {"diffusion_I"}),
    (
        DRIFT,
        4,
        "the average is what counts",
        lambda r: isclose(varied(r, diffusion_I=1e4).r0, local_r0(r).mean(), rel_tol=1e-3),
    ),
    (TIMING, 1, "past its critical size by time 2", lambda r: unchecked(r).verdict.time < 2),
    (TIMING, 1, "halve transmission", lambda r: transmission_left(r) == 0.5),
    (TIMING, 1, "stops short of it", lambda r: r.verdict.front_bound < r.periods[1].critical_size),
    (TIMING, 2, "The very same measure", lambda _: changed(TIMING, 2) == {"i1.t"}),
    (
        TIMING,
        2,
        "already close",
        lambda r: 0.9 < at(r, r.series.right, 8) / r.periods[1].critical_size < 1,
    ),
    (TIMING, 2, "push it over", lambda r: r.verdict.time > 8),
    (TIMING, 1, "coasts on", lambda r: r.series.right[-1] > 1.1 * at(r, r.series.right, 2)),
    (TIMING, 3, "by 75%", lambda r: transmission_left(r) == 0.25),
    (TIMING, 3, "no size is large enough", lambda r: r.periods[1].critical_size is None),
    (TIMING, 4, "fallen a long way", lambda r: at(r, cases(r), 14) < 0.1 * at(r, cases(r), 8)),
    (
        TIMING,
        4,
        "above the old critical size",
        lambda r: at(r, r.series.right, 14) > r.critical_size,
    ),
    (TIMING, 4, "they multiply again", lambda r: cases(r)[-1] > 10 * at(r, cases(r), 14)),
    (RACE, 1, "Fifty cases", lambda r: round(cases(r)[0]) == 50),
    (RACE, 1, "It fizzles out", lambda r: r.verdict.outbreak == "never-takes-off"),
    (RACE, 3, "It fizzles out", lambda r: r.verdict.outbreak == "never-takes-off"),
    (RACE, 2, "cannot stop by itself", spreads),
    (RACE, 4, "The very same measure fails", lambda r: saving(r) == "only slowed"),
    (RACE, 3, "Only 343 more", lambda r: saving(r).startswith("65,400")),
    (RACE, 1, "The front stalls", lambda r: r.series.right[-1] - r.series.right[-20] < 0.01),
    (
        RACE,
        2,
        "twice as readily",
        lambda r: not spreads(varied(r, expansion=value(r, "expansion") / 2)),
    ),
    (
        RACE,
        3,
        "beyond the front’s reach",
        lambda r: r.series.right[-1] < r.periods[-1].critical_size,
    ),
    (
        RACE,
        4,
        "well before",
        lambda r: at(r, r.series.right, 52) < 0.8 * r.periods[-1].critical_size,
    ),
    (FLAT, 1, "About nine tenths", lambda r: round(r.burden.attack_rate, 1) == 0.9),
    (FLAT, 1, "in the three weeks around the peak", lambda r: share_around_peak(r, 21) > 0.75),
    (FLAT, 1, "infectious for five days", lambda r: value(r, "recovery") == 1 / 5),
    (FLAT, 2, "The peak", lambda r: kept(r, "peak") < kept(r, "infections")),
    (FLAT, 2, "The peak is halved", lambda r: round(kept(r, "peak"), 1) == 0.5),
    (FLAT, 2, "comes later", lambda r: kept(r, "peak_time") > 1.2),
    (FLAT, 2, "only a fifth", lambda r: round(kept(r, "infections"), 2) == 0.8),
    (FLAT, 3, "still runs", lambda r: varied(r, **{CONTACTS: 0.625}).burden.attack_rate > 0.5),
    (FLAT, 4, "that same cut", lambda r: isclose(transmission_left(r), 0.625)),
    (FLAT, 4, "Nothing", lambda r: isclose(kept(r, "peak"), 1, rel_tol=1e-3)),
    (HERD, 1, "No, most catch it", lambda r: r.burden.infections > 0.9 * 20_000),
    (HERD, 1, "three new cases each", lambda r: isclose(r.r0, 3)),
    (
        HERD,
        2,
        "fizzles out",
        lambda r: varied(r, **{"i1.vaccinate": 0.934}).verdict.outbreak == "never-takes-off",
    ),
    (HERD, 3, "Far more", lambda r: r.burden.attack_rate > 1.4 * (1 - 1 / r.r0)),
    (
        HERD,
        3,
        "where cases peak",
        lambda r: isclose(at(r, r.series.total["S"], r.burden.peak_time), 40_000, rel_tol=1e-3),
    ),
    (WAVE, 1, "by 75%", lambda r: isclose(transmission_left(r), 0.25)),
    (WAVE, 1, "About one in ten", lambda r: round(r.burden.attack_rate, 1) == 0.1),
    (WAVE, 2, "under a tenth", lambda r: at(r, cases(r), 50) < waves(r)[0] / 10),
    (WAVE, 2, "A larger wave", lambda r: len(waves(r)) == 2 and waves(r)[1] > 4 * waves(r)[0]),
    (WAVE, 2, "nearly everyone susceptible", lambda r: at(r, r.series.total["S"], 50) > 88_000),
    (
        WAVE,
        2,
        "delayed, but hardly smaller",
        lambda r: varied(r, **{"i1.until": 75}).burden.peak > 0.95 * r.burden.peak,
    ),
    (
        WAVE,
        3,
        "gives the town herd immunity",
        lambda r: 39_000 < varied(r, **{"i2.vaccinate": 0.555}).series.total["S"][70] < 40_000,
    ),
    (WAVE, 4, "half a year", lambda r: value(r, "waning") == 1 / 180),
    (WAVE, 4, "Smaller waves", lambda r: len(waves(r)) > 2 and all(np.diff(waves(r)) < 0)),
    (WHOM, 1, "About four fifths", lambda r: 0.75 < r.by_group[2].deaths / r.burden.deaths < 0.85),
    (WHOM, 1, "least likely to catch it", lambda r: np.argmin(attack_rates(r)) == 2),
    (WHOM, 1, "nearly all of them do", lambda r: attack_rates(r)[0] > 0.9),
    (
        WHOM,
        1,
        "catch it first",
        lambda r: np.argmin([r.series.total[f"I{g}"].argmax() for g in "cao"]) == 0,
    ),
    (WHOM, 2, "They fall", lambda r: r.by_group[2].deaths < run(WHOM, 1).by_group[2].deaths),
    (
        WHOM,
        2,
        "about half",
        lambda r: 0.45 < r.burden.infections / run(WHOM, 1).burden.infections < 0.55,
    ),
    (
        WHOM,
        3,
        "More cases, fewer deaths",
        lambda r: (
            r.burden.infections > run(WHOM, 2).burden.infections
            and r.burden.deaths < run(WHOM, 2).burden.deaths
        ),
    ),
    (
        WHOM,
        4,
        "would not stop it",
        lambda r: varied(r, **{"i1.vaccinate": 1, "i1.among": "So"}).r0 > 1.5,
    ),
    (
        WHOM,
        4,
        "the old are safe too",
        lambda r: varied(r, **{"i1.vaccinate": 0.46}).burden.deaths < 4,
    ),
    (LUCK, 1, "About half the time", lambda r: abs(dying(r) - 1 / r.r0) < 0.03),
    (LUCK, 2, "Tiny or huge", is_tiny_or_huge),
    (LUCK, 3, "About one time in thirty", lambda r: 25 < 1 / dying(r, 10_000) < 38),
    (LUCK, 4, "No, it often dies out", lambda r: spreads(r) and dying(r, 100) > 0.2),
    (LUCK, 4, "About a third", lambda r: abs(dying(r, 600) - 1 / 3) < 0.06),
    (FADE, 1, "Hardly ever", lambda r: ended(r) > 0.95),
    (FADE, 1, "at any time, for ever", lambda r: np.allclose(cases(r), 20, rtol=0.01)),
    (FADE, 2, "Nearly always", lambda r: ended(r) < 0.05),
    (FADE, 2, "ill at any time", lambda r: np.allclose(cases(r), 2000, rtol=0.01)),
    (FADE, 3, "four babies in five", lambda r: ratio(r, run(FADE, 2), "recruitment") == 0.2),
    (FADE, 3, "ill at any time", lambda r: np.allclose(cases(r), 286, rtol=0.01)),
    (FADE, 3, "It usually fades out", lambda r: ended(r) > 0.6),
    (MAP, 1, "The round one", lambda r: "fills the east side" in r.verdict.reason),
    (MAP, 1, "the thin one is near an edge", lambda r: r.maps.shades[-1, :, :50].max() < 3),
    (MAP, 2, "All of it", lambda r: "fills all the land" in r.verdict.reason),
    (MAP, 3, "grows back to full strength", lambda r: r.cases[-60:].max() > 0.7 * r.burden.peak),
    (MAP, 3, "It gets through", spreads),
    (MAP, 4, "It is held", lambda r: r.verdict.outbreak == "held"),
    (MAP, 4, "It starves in the belt", lambda r: 0 < r.series.extent["east"][-1] < 6),
    (TRAVEL, 2, "It is leaped", lambda r: "A journey leaps “Vaccine belt”" in r.verdict.reason),
    (TRAVEL, 3, "No, it is a matter of luck", lambda r: r.jumps and r.verdict.outbreak == "held"),
    (TRAVEL, 4, "Probably", lambda r: r.jumps and r.verdict.outbreak == "held"),
    (TRAVEL, 5, "It speeds up", lambda r: r.series.area[-1] > 6 * r.series.area[100]),
    (BELT, 1, "Years", lambda r: years_to_paris(r) > 2),
    (BELT, 1, "nearly nine years", lambda r: 8.5 < years_to_paris(r) < 9),
    (BELT, 2, "comes out on the far side", lambda r: r.series.extent["west"][-1] < -200),
    (BELT, 4, "holds with room to spare", lambda r: vanishes(with_belt_coverage(r, 0.8))),
]


@pytest.mark.slow
@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim[2])
def test_the_words_are_true(claim):
    lesson, number, words, holds = claim
    step, notes = step_at(lesson, number), LESSONS[lesson].teacher_notes
    assert words in " ".join((step.text, step.answer, step.reveal, *notes))
    assert holds(run(lesson, number))


def test_every_answer_that_is_no_outcome_is_among_them():
    outcomes = ("It spreads", "It vanishes", "It stays endemic")
    checked = {words for _, _, words, _ in CLAIMS}.union(outcomes)
    steps = (step for each in LESSONS.values() for step in each.steps)
    assert {step.answer for step in steps if step.choices} <= checked
