"""Every request reaches the solver through this module's cache and admission control."""

import json
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import numba
import numpy as np
import scipy
from flask import Flask, has_request_context, request

from service.admission import Admission
from service.cache import ByteCache
from service.settings import Settings
from service.version import fingerprint
from solver import Result, Scenario, simulate
from solver.results.serialisation import from_bytes, to_bytes


class Service:
    """Each app has one service. Its methods raise `BusyError` when the server has no room."""

    def __init__(self, server: Flask, settings: Settings) -> None:
        self.settings = settings
        self._cache = ByteCache(server, settings)
        self._admission = Admission()
        libraries = " ".join(library.__version__ for library in (np, scipy, numba))
        self._version = fingerprint("solver", "service", "layouts", "callbacks", extra=libraries)

    def solve(self, scenario: Scenario) -> Result:
        """Return the cached result of `simulate`, within the server's work budget."""
        work = self.settings.work
        stored = self._fetch(
            # The key is sorted, but a result's arrays are in the order of the compartments.
            ["result", scenario.to_dict(), scenario.model.compartments, work],
            lambda: to_bytes(simulate(scenario, budget=work)),
        )
        return from_bytes(Result, stored, scenario)

    def remember(self, question: list[Any], answer: Callable[[], Any]) -> Any:
        """Memoise any other costly answer. Both it and the question must be plain JSON data."""
        return json.loads(self._fetch(question, lambda: json.dumps(answer()).encode()))

    def admitted(self) -> AbstractContextManager[None]:
        """Return a context that admits costly work that is not worth caching."""
        address = request.remote_addr if has_request_context() else None
        return self._admission.admit(address or "")

    @property
    def is_crowded(self) -> bool:
        """Return whether requests have lately had to queue in this worker."""
        return self._admission.is_crowded

    def _fetch(self, question: list[Any], compute: Callable[[], bytes]) -> bytes:
        def admitted() -> bytes:
            with self.admitted():
                return compute()

        return self._cache.fetch(json.dumps([self._version, question], sort_keys=True), admitted)
