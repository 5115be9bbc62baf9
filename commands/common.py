"""All commands load their scenario, name their flags and print their findings in these ways."""

import argparse
import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Protocol

import epifront as ef
from solver.errors import quoted
from solver.models.tables import read_number
from solver.scenarios.habitats import TOLERANCE

_FLAGS = {"given": "set"}  # where an argument in Python has another name


class Finding(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


def count(text: str) -> int:
    """Read a port or a number of workers."""
    if not re.fullmatch(r"[0-9]{1,5}", text) or not 0 < int(text) < 65536:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not a whole number from 1 to 65535")
    return int(text)


def scenario_in(options: argparse.Namespace) -> ef.Scenario:
    """Load the scenario that the options name, with any tolerance that they give."""
    scenario = ef.load_scenario(options.scenario)
    if options.tolerance is None:
        return scenario
    return replace(scenario, tolerance=read_number(options.tolerance, TOLERANCE, "--tolerance"))


@contextmanager
def naming_flags(options: argparse.Namespace) -> Iterator[None]:
    """Make an error about something that a flag sets name that flag."""
    try:
        yield
    except ef.ScenarioError as error:
        name, space, rest = error.field.partition(" ")
        if (name := _FLAGS.get(name, name)) in vars(options) and name not in ("data", "scenario"):
            flag = f"--{name.replace('_', '-')}{space}{rest}"
            raise ef.ScenarioError(flag, error.problem) from None
        raise


def is_watched() -> bool:
    """Return whether progress would be seen, and not fill a log."""
    return sys.stderr.isatty()


def show(finding: Finding, options: argparse.Namespace) -> None:
    """Print a finding as JSON if that was asked for, and otherwise in words."""
    print(json.dumps(finding.to_dict(), allow_nan=False) if options.json else finding)
