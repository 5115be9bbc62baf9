"""This cache in Redis is bounded in bytes, and never keeps a request waiting."""

import re
import threading
import time
from concurrent.futures import Future
from typing import Any
from urllib.parse import urlsplit

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from service.stores import Store

_TIMEOUT = 0.2
_BACKOFF = 5.0  # seconds for which a failed Redis is left alone
_TIME_TO_LIVE = 7 * 24 * 3600

# Oldest first out. The ledger lists "size key" for each entry, and `total` sums the sizes.
_BOUNDED_SET = """
local key, ledger, total = KEYS[1], KEYS[2], KEYS[3]
redis.call('SET', key, ARGV[1], 'EX', ARGV[3])
if redis.call('RPUSH', ledger, #ARGV[1] .. ' ' .. key) == 1 then redis.call('DEL', total) end
local used = redis.call('INCRBY', total, #ARGV[1])
while used > tonumber(ARGV[2]) do
  local oldest = redis.call('LPOP', ledger)
  if not oldest then break end
  local size, name = string.match(oldest, '(%d+) (.+)')
  redis.call('DEL', name)
  used = redis.call('DECRBY', total, size)
end
"""


def is_usable(url: str) -> bool:
    """Return whether the address is well formed, without connecting to it."""
    try:
        parts = urlsplit(url)
        redis.ConnectionPool.from_url(url).make_connection()
    except Exception:  # of many types, and their messages quote the address
        return False
    if parts.scheme == "unix":
        return bool(parts.path)
    # A bare / ? or # in a password would otherwise make its start the host or the port.
    is_cut_short = "#" in url or re.search(r"(?:^|&)[^=]*@", parts.query)
    return bool(parts.hostname and re.fullmatch(r"/?\d*/?", parts.path) and not is_cut_short)


class RedisStore(Store):
    """Every replica shares this store, which evicts the oldest entries first."""

    def __init__(self, url: str, most_bytes: int, workers: int) -> None:
        super().__init__()
        self._client = redis.Redis.from_url(
            url,
            socket_timeout=_TIMEOUT,
            socket_connect_timeout=_TIMEOUT,
            retry=Retry(NoBackoff(), 0),
        )
        self._most_bytes = most_bytes
        self._retry_at = 0.0

    def get(self, key: str) -> Any:
        return self._command("GET", f"epifront:{key}")

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        keys = (f"epifront:{name}" for name in (key, "ledger", "total"))
        self._command("EVAL", _BOUNDED_SET, 3, *keys, value, self._most_bytes, _TIME_TO_LIVE)
        return True

    def _command(self, *words: Any) -> Any:
        if time.monotonic() < self._retry_at:
            return None
        reply: Future[Any] = Future()

        def ask() -> None:
            try:
                reply.set_result(self._client.execute_command(*words))
            except Exception as error:
                reply.set_exception(error)

        # In a thread that can be left behind, because no socket timeout covers a name's lookup.
        threading.Thread(target=ask, daemon=True).start()
        try:
            return reply.result(_TIMEOUT)
        except (redis.ConnectionError, redis.TimeoutError, TimeoutError) as error:
            self._retry_at = time.monotonic() + _BACKOFF
            raise ConnectionError(str(error) or "Redis did not answer in time.") from error
