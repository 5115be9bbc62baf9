"""A hook through which a server can look in on long work, and end it by raising."""

from collections.abc import Callable
from contextvars import ContextVar

supervisor: ContextVar[Callable[[], None] | None] = ContextVar("supervisor", default=None)


def check_in() -> None:
    if look := supervisor.get():
        look()
