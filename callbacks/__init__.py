"""Wiring from the page to the service and the layouts.

Each channel is one Dash callback, from a request store to a reply store. The browser decides
when to ask, so a drag keeps only one request in flight, and long work proceeds in batches that
stop when the tab closes.
"""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

from dash import Dash, Input, Output

from callbacks import analysis, files, pages, solve
from callbacks.message import Message, Reply
from service.admission import BusyError
from service.http import INTERNAL_FAULT
from service.solving import Service
from solver import ScenarioError

Handler = Callable[[Service, Message], Reply]

CHANNELS: dict[str, Handler] = {
    "page": pages.page,
    "example": pages.example,
    "solve": solve.solve,
    "tipping": analysis.tipping,
    "phase": analysis.phase_batch,
    "sensitivity": analysis.sensitivity,
    "speed": analysis.speed,
    "theory": analysis.theory,
    "download": files.download,
    "qr": files.qr_code,
}


def register(app: Dash, service: Service) -> None:
    for name, handler in CHANNELS.items():
        request, reply = f"{name}-request", f"{name}-reply"
        app.callback(Output(reply, "data"), Input(request, "data"), prevent_initial_call=True)(
            partial(answer, handler, service)
        )


def answer(handler: Handler, service: Service, data: Any) -> Reply:
    try:
        return handler(service, Message(data))
    except ScenarioError as error:
        return {"refusal": str(error)}
    except BusyError as error:
        return {"busy": error.retry_after}
    except Exception:
        logging.getLogger("epifront").exception("Fault in %s", handler.__name__)
        return {"refusal": INTERNAL_FAULT}
