"""This module finds the cores and memory that the process may use, which a container limits."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_MEMBERSHIP = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


def available_cores() -> int:
    """Return the cores that this process may run on, or its CPU quota rounded up if less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    bounds = [cores or 1]
    for folder in _control_groups("cpu"):
        match _numbers(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period]:
                bounds.append(math.ceil(quota / period))
    return min(bounds)


def available_memory() -> int | None:
    """Return the bytes of the machine's memory or of the tightest limit, or None if unknown."""
    bounds = []
    with suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf
        bounds.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for folder in _control_groups("memory"):
        bounds += _numbers(folder, "memory.max", "memory.limit_in_bytes")
    return min(bounds, default=None)


def _control_groups(controller: str) -> Iterator[Path]:
    """Yield this process's cgroup, v1 or v2, and those above it, whose limits bind it too."""
    for line in _text(_MEMBERSHIP).splitlines():
        _, controllers, group = line.split(":", 2)
        is_v2 = not controllers
        if is_v2 or controller in controllers.split(","):
            root = _GROUPS if is_v2 else _GROUPS / controller
            own = PurePosixPath(group.lstrip("/"))
            yield from (root / each for each in (own, *own.parents))


def _numbers(folder: Path, *names: str) -> list[int]:
    """Return the positive numbers in those files that exist. "max" and -1 mean no limit."""
    words = (word for name in names for word in _text(folder / name).split())
    return [int(word) for word in words if word.isdecimal() and int(word) > 0]


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
