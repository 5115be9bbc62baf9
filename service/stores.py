"""These Flask-Caching back ends hold plain bytes, and are bounded in bytes.

The stock ones pickle their values and count entries.
"""

import os
import re
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask import Flask
from flask_caching.backends.base import BaseCache

from solver.engines.folders import private_folder

_OUR_FILE = re.compile(r"[0-9a-f]{64}(\.\d+-\d+)?\.epifront")


class Store(BaseCache):
    """A store is built from `CACHE_OPTIONS` alone."""

    @classmethod
    def factory(
        cls, app: Flask, config: dict[str, Any], args: list[Any], kwargs: dict[str, Any]
    ) -> Any:
        return cls(**config["CACHE_OPTIONS"])


class DiskStore(Store):
    """Every worker shares this store of one file an entry, with least-recently-used eviction."""

    def __init__(self, url: str, most_bytes: int, workers: int) -> None:
        super().__init__()
        self.folder = (
            private_folder("results") if url == "disk" else Path(url.removeprefix("file://"))
        )
        # Each worker may add this much between two prunings, and the bound still holds.
        self._allowance = most_bytes // (4 * workers)
        self._kept = most_bytes - workers * self._allowance
        self._added = self._allowance
        self._lock = threading.Lock()

    def get(self, key: str) -> bytes | None:
        path = self.folder / f"{key}.epifront"
        try:
            value = path.read_bytes()
        except FileNotFoundError:
            return None
        with suppress(OSError):
            os.utime(path)
        return value

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        size = _on_disk(len(value))
        if size > self._allowance:
            return False
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with self._lock:
            self._added += size
            if self._added > self._allowance:
                self._prune()
                self._added = size
        draft = self.folder / f"{key}.{os.getpid()}-{threading.get_ident()}.epifront"
        try:
            draft.write_bytes(value)
            draft.replace(self.folder / f"{key}.epifront")
        finally:
            draft.unlink(missing_ok=True)
        return True

    def _prune(self) -> None:
        entries = []
        for entry in os.scandir(self.folder):
            if _OUR_FILE.fullmatch(entry.name):  # the folder may hold other people's files
                with suppress(OSError):
                    entries.append((entry.stat().st_mtime, entry.stat().st_size, entry.path))
        kept = 0
        for _, size, path in sorted(entries, reverse=True):
            kept += _on_disk(size)
            if kept > self._kept:
                with suppress(OSError):
                    os.unlink(path)


def _on_disk(size: int) -> int:
    return (size // 4096 + 1) * 4096
