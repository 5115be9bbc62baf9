"""This module words the disease burden for the page, the report and the command line."""

from typing import NamedTuple

import numpy as np

from solver.analysis.averted import Averted, averted
from solver.results.formatting import worded
from solver.results.people import amount, counts_heads, people_at_risk, percent
from solver.results.result import Occupancy, Result
from solver.scenarios.phrases import at_time
from solver.scenarios.scenario import Scenario
from solver.theory.immunity import gives_no_immunity

_SHARP = 0.1  # of a peak, lost within a frame on either side
_EVERYONE = 1.001
_WHOLE_FROM = 10
_MOST, _ALL = 0.75, 0.95  # of the infections in all
_LONGEST = 24  # characters that fit under a count


class Count(NamedTuple):
    """A count is one figure of the burden, with the words that go with it."""

    key: str
    label: str
    text: str
    value: float
    remark: str = ""  # whom it counts, or what the measures changed
    when: str = ""

    @property
    def in_full(self) -> str:
        """Join the count and its remarks in one line."""
        if self.remark[:1].isdigit() or self.remark.startswith(("none", "only", "under", "over")):
            return f"{self.text} ({f'{self.remark} {self.when}'.strip()})"
        return " ".join(filter(None, (self.text, self.remark, self.when)))


def burden_counts(result: Result, baseline: Result | None = None) -> list[Count]:
    """Count the cases, deaths, peak and attack rate, leaving out any that means nothing here.

    With the `baseline` that has no measures, each says what the measures changed. Cases are
    "averted" if they are gone for good, "fewer" if some may come after the plot ends, and "only
    slowed" while the disease goes on spreading.
    """
    burden, scenario = result.burden, result.scenario
    saved = averted(result, baseline) if baseline else None
    by_the_end = at_time(scenario, float(result.series.t[-1]), "by")

    def total(key: str, label: str, value: float, fewer: float | None) -> Count:
        change = ""
        if saved and fewer is not None:
            verb = "fewer" if saved.delayed or saved.may_be_delay else "averted"
            change = f"{amount(scenario, abs(fewer))} {verb if fewer > 0 else 'more'}"
            change = change if fewer else "none averted"
            # Behind two fronts that never stop, the gap says more about the time shown.
            if fewer > 0 and result.verdict.outcome == "spreading":
                change = "only slowed"
        return Count(key, label, amount(scenario, value), value, change, by_the_end)

    counts = [total("cases", "Cases", burden.infections, saved.infections if saved else None)]
    if burden.deaths is not None and (burden.deaths or (saved and saved.deaths)):
        counts.append(total("deaths", "Deaths", burden.deaths, saved.deaths if saved else None))
    counts.append(_peak(result))
    counts += [_time_over(result, each) for each in result.occupancy]
    if (rate := _attack_rate(result)) is not None:
        remark = "inside the front" if burden.attack_rate is None else "of everyone"
        if baseline and saved and burden.attack_rate is not None:
            without = _attack_rate(baseline)
            remark = remark if without is None else f"{percent(without)} without"
        counts.append(Count("attack-rate", "Attack rate", percent(rate), rate, remark))
    return counts


def _peak(result: Result) -> Count:
    burden, scenario = result.burden, result.scenario
    is_rising = burden.peak_time >= result.series.t[-1]
    when = "and rising" if is_rising else at_time(scenario, burden.peak_time)
    groups = [scenario.model.groups[name] for name in scenario.model.cases]
    whom = " or ".join(each.label.lower() for each in groups)
    if len(whom) > _LONGEST or any(each.label == each.name for each in groups):
        whom = "infected, at any stage" if len(groups) > 1 else "infected"
    return Count("peak", "Most at once", amount(scenario, burden.peak), burden.peak, whom, when)


def capacity_verdicts(result: Result) -> list[tuple[str, bool]]:
    """Return a sentence such as "Not enough beds." for each capacity, and whether it is enough."""
    size, found = result.final_size, []
    is_over = size is not None and result.burden.infections >= _ALL * size.infections
    for each in result.occupancy:
        what = _capacity_name(result.scenario, each.compartment)
        if each.first_over is not None:
            found.append((f"Not enough {what}.", False))
        elif each.is_resolved:
            is_final = is_over and each.peak_time < result.series.t[-1]
            found.append((f"Enough {what}{'' if is_final else ' so far'}.", True))
    return found


def _capacity_name(scenario: Scenario, compartment: str) -> str:
    return scenario.parameters[scenario.model.capacities[compartment]].noun


def _time_over(result: Result, occupancy: Occupancy) -> Count:
    scenario, name, time = result.scenario, occupancy.compartment, occupancy.time_over
    what = _capacity_name(scenario, name)
    unit, rough = scenario.units.time, "" if occupancy.is_resolved else "about "
    length = worded(round(time) if time >= _WHOLE_FROM else time, 3 if time >= _WHOLE_FROM else 2)
    length = f"{length} {unit.removesuffix('s') if length == '1' else unit}".strip()
    peak, capacity = (amount(scenario, each) for each in (occupancy.peak, occupancy.capacity))
    when, total = at_time(scenario, occupancy.peak_time), result.series.total[name]
    is_unfinished = (
        result.final_size and result.burden.infections < _MOST * result.final_size.infections
    )
    if occupancy.peak_time >= result.series.t[-1]:
        when = "and rising"
    elif is_unfinished or (total is not None and total[-1] > occupancy.capacity):
        when = "so far"
    remark = f"{rough}{peak} for {capacity} {what}"
    return Count(f"over-{name}", f"Over the {what}", rough + length, time, remark, when)


def group_counts(result: Result) -> list[Count]:
    """Count the cases in each of a model's groups, with its attack rate and its deaths."""
    scenario, counts = result.scenario, []
    for number, each in enumerate(result.by_group, start=1):
        rough, parts, share = "" if each.is_resolved else "about ", [], ""
        if each.infections is not None:
            parts.append(_counted(amount(scenario, each.infections), "cases", rough))
            if each.people and each.infections <= _EVERYONE * each.people:
                share = f" ({percent(each.infections / each.people)})"
            parts[0] += share
        if each.deaths is not None:
            parts.append(_counted(amount(scenario, each.deaths), "deaths", rough))
        if parts:
            value = each.deaths if each.infections is None else each.infections
            counts.append(Count(f"group-{number}", each.group, ", ".join(parts), value or 0.0))
    return counts


def _counted(number: str, plural: str, qualifier: str = "") -> str:
    noun = plural.removesuffix("s") if number in ("1", "under 1") else plural
    return f"{'' if number.startswith('under') else qualifier}{number} {noun}"


def _attack_rate(result: Result) -> float | None:
    """Return the share of people infected, or None where the same ones are counted again."""
    scenario, burden = result.scenario, result.burden
    rate = burden.attack_rate
    if rate is None and counts_heads(scenario):
        people = people_at_risk(scenario, result.series, burden)
        rate = burden.infections / people if people else None
    is_share = rate is not None and rate <= _EVERYONE
    return rate if is_share and not gives_no_immunity(scenario.first_stage) else None


def who_is_counted(result: Result) -> str:
    """Say which kinds of case the peak adds up, and give the main kind's own peak."""
    scenario, model = result.scenario, result.scenario.model
    totals = result.series.total.get(model.main_case)
    if len(model.cases) < 2 or model.main_case not in model.cases or totals is None:
        return ""
    *others, last = (_label(scenario, name) for name in model.cases)
    adds_up = f"The peak adds up {', '.join(others)} and {last}."
    frame = int(np.argmax(totals))
    most = float(totals[frame])
    if 0 < frame < totals.size - 1:  # the top of a parabola, since the peak lies between frames
        before, after = most - totals[frame - 1], most - totals[frame + 1]
        if before + after > _SHARP * most:  # the frames are too far apart to show the peak
            return adds_up
        most += (before - after) ** 2 / (8 * (before + after))
    return (
        f"{adds_up} On its own, "
        f"{_label(scenario, model.main_case)} reaches about {amount(scenario, most)}."
    )


def _label(scenario: Scenario, name: str) -> str:
    return f"“{scenario.model.groups[name].label}”"


def against_no_measures(result: Result, baseline: Result) -> str:
    """Say what the same run comes to without its measures, and how much they only delay."""
    saved = averted(result, baseline)
    if saved is None:
        return "One of the runs with and without the measures stopped early, so none is compared."
    counts = {each.key: each for each in burden_counts(baseline)}
    totals = " and ".join(
        _counted(counts[key].text, key) for key in ("cases", "deaths") if key in counts
    )
    sentences = [
        f"Without the measures: {totals} {counts['cases'].when}, with {counts['peak'].text} at "
        f"once {counts['peak'].when}.",
        _delay(result.scenario, saved),
    ]
    if not saved.is_accurate:
        sentences.append("A run missed its accuracy, so the comparison is rough.")
    return " ".join(filter(None, sentences))


def _delay(scenario: Scenario, saved: Averted) -> str:
    if saved.may_be_delay:
        return "The disease goes on despite them, so the difference may only be delayed."
    if not saved.delayed:
        return ""
    if saved.delayed >= saved.infections:
        return "The measures only delay cases: in the end they avert none."
    return (
        f"In the end the measures avert {amount(scenario, saved.infections - saved.delayed)} "
        f"cases; the other {amount(scenario, saved.delayed)} are only delayed."
    )
