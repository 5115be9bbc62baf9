"""This module lists the commands, runs the one that is asked for, and reports any fault."""

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from typing import NamedTuple, NoReturn

from commands import data, places, scenarios
from commands.common import count
from epifront import ScenarioError, __version__
from service.server import serve as serve_forever
from service.settings import SettingError, read_settings


class Command(NamedTuple):
    """A command has the name of its action."""

    action: Callable[[argparse.Namespace], None]
    summary: str
    add_arguments: Callable[[argparse.ArgumentParser], None] | None = None
    takes_scenario: bool = True


def serve_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=count, default=os.environ.get("PORT") or "8050")
    parser.add_argument("--workers", type=count)


def serve(options: argparse.Namespace) -> None:
    """Serve the dashboard until it is stopped."""
    if options.workers:
        os.environ["EPIFRONT_WORKERS"] = str(options.workers)
    serve_forever("app:server", options.host, options.port, read_settings())


COMMANDS = (
    Command(serve, "serve the dashboard", serve_arguments, takes_scenario=False),
    Command(scenarios.run, "solve one scenario", scenarios.run_arguments),
    Command(scenarios.presets, "list the ready-made scenarios", takes_scenario=False),
    Command(scenarios.threshold, "find where the outcome flips", scenarios.threshold_arguments),
    Command(scenarios.explain, "show front speeds, elasticities and the paper's theorems"),
    Command(
        scenarios.sweep,
        "solve a grid of scenarios to CSV; run it again to resume",
        scenarios.sweep_arguments,
    ),
    Command(
        scenarios.chance,
        "simulate individuals: how often does it die out by luck?",
        scenarios.chance_arguments,
    ),
    Command(
        data.observations,
        "read an observed front, and give its speed",
        data.observations_arguments,
        takes_scenario=False,
    ),
    Command(
        data.fit, "fit a scenario's numbers to counts or an observed front", data.fit_arguments
    ),
    Command(
        places.place,
        "find a country or a US state, or read a map's file",
        places.place_arguments,
        takes_scenario=False,
    ),
    Command(
        places.arrivals,
        "list when the front reaches each town and district of a map",
        places.arrivals_arguments,
    ),
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"epifront: {message}. See {self.prog} --help.\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="epifront", description="Epidemics with a moving front.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for action, summary, add_arguments, takes_scenario in COMMANDS:
        made = commands.add_parser(action.__name__, help=summary, description=summary)
        made.set_defaults(action=action)
        if takes_scenario:
            made.add_argument("scenario", metavar="FILE|PRESET")
            made.add_argument("--tolerance", help="relative error allowed in the fronts, or area")
        if add_arguments:
            add_arguments(made)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    typed = sys.argv[1:] if arguments is None else arguments
    options = _parser().parse_args(data.with_negative_values(typed))
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="replace")  # a legacy console has no R₀
    try:
        options.action(options)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ScenarioError, SettingError, OSError) as error:
        print(f"epifront: {error}", file=sys.stderr)
        return 2
    except (KeyboardInterrupt, BrokenExecutor):
        print("epifront: interrupted. A sweep resumes when run again.", file=sys.stderr)
        return 130
    return 0
