"""This route gives the verdict's line about luck. It goes round Dash, and gives way to all else.

POST {"fields": {...}, "done": 0}. The reply has the `sentence`, which is empty where chance does
not matter. Until then it has only how many batches are `done`, for the next request to send back.
`isCrowded` asks the page to wait first. Each request counts one short cached batch, so a drag or a
crowd stops the work.
"""

import json
from dataclasses import astuple
from functools import partial

from flask import Blueprint, abort, request

from callbacks.chance.asking import SHORT_WORK, TURN_SECONDS, name_of, simulated
from callbacks.common import fields_of, service
from callbacks.turns import Turn
from layouts.figures.style import Json
from service.admission import BusyError
from service.http import NOT_FROM_THIS_PAGE
from solver import Scenario, ScenarioError
from solver.analysis.chance import Start, Tally, glance, tally_batch

routes = Blueprint("luck", __name__)


class _UnfinishedError(Exception):
    """A request has had its turn. Its batches are in the cache."""


@routes.post("/luck")
def luck() -> Json:
    asked = request.get_json()
    if not (isinstance(asked, dict) and isinstance(done := asked.get("done", 0), int)):
        abort(400, NOT_FROM_THIS_PAGE)
    fields = fields_of(asked.get("fields"))
    try:
        scenario = simulated(fields)
        name = name_of(scenario, 0)
        kept = service().keep(["luck", name], partial(_sentence, scenario, name, done))
    except _UnfinishedError as turn:
        return {"done": turn.args[0]}
    except BusyError:
        return {"done": done, "isCrowded": True}
    except ScenarioError:  # The tabs say why.
        return {"sentence": ""}
    return {"sentence": json.loads(kept)}


def _sentence(scenario: Scenario, name: str, done: int) -> bytes:
    """Take the solver's glance, but count its runs in short cached batches."""
    if service().is_crowded:
        raise BusyError(503, "The server is busy.")
    batches, turn = 0, Turn(done, TURN_SECONDS)

    def counted(first: int, count: int) -> bytes:
        if not turn.allows(batches):
            raise _UnfinishedError(batches)
        tally = tally_batch(scenario, Start(), first, count, budget=SHORT_WORK)
        return json.dumps(astuple(tally)).encode()

    def in_batches(first: int, count: int, budget: float) -> Tally:
        nonlocal batches
        tally = Tally()
        while budget > 0 and tally.runs < count:
            rest = first + tally.runs, count - tally.runs
            kept = service().keep(["luck batch", name, *rest], partial(counted, *rest))
            tally += Tally(*json.loads(kept))
            batches, budget = batches + 1, budget - SHORT_WORK
        return tally

    with service().admitted():
        seen = glance(scenario, None, in_batches)
        if not seen.is_settled:
            seen = glance(scenario, seen, in_batches)
    return json.dumps(seen.sentence).encode()
