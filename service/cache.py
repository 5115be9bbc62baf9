"""The cache keeps checksummed bytes under hashed keys. Any fault in it counts as a miss."""

import hashlib
import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future

from flask import Flask
from flask_caching import Cache

from service.settings import Settings

_LOG = logging.getLogger("epifront")
_CHECKSUM_BYTES = 32
_WARNING_INTERVAL = 60.0


class ByteCache:
    """This wraps the store that the settings name, and coalesces identical requests."""

    def __init__(self, server: Flask, settings: Settings) -> None:
        url = settings.cache_url
        store = "redis_store.RedisStore" if settings.uses_redis else "stores.DiskStore"
        options = {"url": url, "most_bytes": settings.cache_bytes, "workers": settings.workers}
        config = {"CACHE_TYPE": f"service.{store}", "CACHE_OPTIONS": options}
        if url == "none":
            config = {"CACHE_TYPE": "NullCache"}
        cache = Cache(
            server, with_jinja2_ext=False, config=config | {"CACHE_NO_NULL_WARNING": True}
        )
        with server.app_context():
            self._store = cache.cache
        self._in_flight: dict[str, Future[bytes]] = {}
        self._lock = threading.Lock()
        self._warned_at = -_WARNING_INTERVAL

    def read(self, description: str) -> bytes | None:
        """Return the cached value, without waiting for one that is being computed."""
        return self._read(_key_of(description))

    def write(self, description: str, value: bytes) -> bytes:
        """Keep a value, and return it."""
        return self._write(_key_of(description), value)

    def fetch(self, description: str, compute: Callable[[], bytes]) -> bytes:
        """Return the cached value. Callers that miss together share one computation."""
        key = _key_of(description)
        mine: Future[bytes] = Future()
        with self._lock:
            shared = self._in_flight.setdefault(key, mine)
        if shared is mine:
            try:
                mine.set_result(self._read(key) or self._write(key, compute()))
            except BaseException as error:
                mine.set_exception(error)
            finally:
                with self._lock:
                    del self._in_flight[key]
        try:
            return shared.result()
        finally:
            del mine, shared  # or an error, its frames and their arrays would form a cycle

    def _read(self, key: str) -> bytes | None:
        try:
            stored = self._store.get(key) or b""
        except Exception as error:
            self._warn(error)
            return None
        value = stored[_CHECKSUM_BYTES:]
        return value if stored[:_CHECKSUM_BYTES] == _checksum(key, value) else None

    def _write(self, key: str, value: bytes) -> bytes:
        try:
            self._store.set(key, _checksum(key, value) + value)
        except Exception as error:
            self._warn(error)
        return value

    def _warn(self, error: Exception) -> None:
        if time.monotonic() - self._warned_at > _WARNING_INTERVAL:
            self._warned_at = time.monotonic()
            _LOG.warning("The cache is not working, so answers are computed afresh: %s", error)


def _key_of(description: str) -> str:
    return hashlib.sha256(description.encode()).hexdigest()


def _checksum(key: str, value: bytes) -> bytes:
    """Hash the key with the value, so that a sound entry under the wrong name is a miss."""
    digest = hashlib.sha256(key.encode())
    digest.update(value)
    return digest.digest()
