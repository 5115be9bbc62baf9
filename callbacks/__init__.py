"""Wiring from the page to the service and the layouts.

The browser asks a question by writing to a channel's request store, and one Dash callback for
each channel answers in its reply store. The browser decides when to ask, so a drag keeps only
one request in flight and long work proceeds in batches that stop when the tab closes.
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
    "latest": analysis.tipping,
    "phase": analysis.phase_batch,
    "sensitivity": analysis.sensitivity,
    "speed": analysis.speed,
    "theory": analysis.theory,
    "download": files.download,
    "qr": files.qr_code,
}
_DELIVER = "reply => { document.dispatchEvent(new CustomEvent('reply', { detail: reply })); }"


def register(app: Dash, service: Service) -> None:
    for name, handler in CHANNELS.items():
        request, reply = f"{name}-request", f"{name}-reply"
        app.callback(Output(reply, "data"), Input(request, "data"), prevent_initial_call=True)(
            partial(answer, handler, service)
        )
        app.clientside_callback(_DELIVER, Input(reply, "data"), prevent_initial_call=True)


def answer(handler: Handler, service: Service, data: Any) -> Reply:
    message = Message(data)
    try:
        reply = handler(service, message)
    except ScenarioError as error:
        reply = {"refusal": str(error)}
    except BusyError as error:
        reply = {"busy": error.retry_after}
    except Exception:
        logging.getLogger("epifront").exception("Fault in %s", handler.__name__)
        reply = {"refusal": INTERNAL_FAULT}
    return reply | {"ticket": message.ticket}
