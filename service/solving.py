"""Every request reaches the solver through this module's cache and admission control."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import numba
import numpy as np
import scipy
from flask import Flask, has_request_context, request

from service.admission import QUICK_SECONDS, Admission
from service.cache import ByteCache
from service.settings import Settings
from service.version import fingerprint
from solver import Result, Scenario, simulate
from solver.limits import supervisor
from solver.results.serialisation import from_bytes, to_bytes

_PROMPT_SECONDS = 0.8 * QUICK_SECONDS  # so that it never needs a slow lane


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
        stored = self._fetch(self._result_of(scenario), lambda: self._solved(scenario))
        return from_bytes(Result, stored, scenario)

    def solve_promptly(self, scenario: Scenario) -> Result | None:
        """Return the result if it is cached or quick to find, and otherwise None.

        It does not wait for another request's solve, and it tries a slow scenario only once.
        """
        question = self._result_of(scenario)
        key, too_slow = self._key(question), self._key(["too slow", question])
        stored = self._cache.read(key)
        if stored is None and not self._cache.read(too_slow):
            try:
                with self.admitted(), _within(_PROMPT_SECONDS):
                    stored = self._cache.write(key, self._solved(scenario))
            except _TooSlowError:
                self._cache.write(too_slow, b"yes")
        return from_bytes(Result, stored, scenario) if stored else None

    def keep(self, question: list[Any], compute: Callable[[], bytes]) -> bytes:
        """Memoise bytes, such as a page, whose computation asks for its own admission."""
        return self._cache.fetch(self._key(question), compute)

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

        return self.keep(question, admitted)

    def _key(self, question: list[Any]) -> str:
        return json.dumps([self._version, question], sort_keys=True)

    def _result_of(self, scenario: Scenario) -> list[Any]:
        # The key is sorted, but a result's arrays are in the order of the compartments.
        return ["result", scenario.to_dict(), scenario.model.compartments, self.settings.work]

    def _solved(self, scenario: Scenario) -> bytes:
        return to_bytes(simulate(scenario, budget=self.settings.work))


class _TooSlowError(Exception):
    """A solve has outlasted the time that a page can wait for it."""


@contextmanager
def _within(seconds: float) -> Iterator[None]:
    """End quick work that takes more of this thread's processor time."""
    end = time.thread_time() + seconds

    def check_cpu_time() -> None:
        if time.thread_time() > end:
            raise _TooSlowError

    token = supervisor.set(check_cpu_time)
    try:
        yield
    finally:
        supervisor.reset(token)
