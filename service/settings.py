"""This module reads settings from environment variables, which docs/deployment.md lists."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from service import host
from solver import limits

_ORIGIN = r"(?:\*|'self'|'none'|file:|https?:(?://[\w.*-]+(?::\d+)?)?)"
_PREFIX = r"(?a)(?!(?:.*/)?\.\.?(?:/|$))[\w.~+@/-]+"  # browsers would fold a . or .. away
_REDIS_SCHEMES = ("redis://", "rediss://", "unix://")
_MEANT_AS_ADDRESS = r"(?i).*://|(?:rediss?|unix)(?::|//)|[^/\\]*:[^/\\]*@"

_MB = 2**20
_MOST_WORKERS = 4
_MOST_CACHE_MB = 256
_CACHE_SHARE = 16  # it takes a sixteenth of the memory at most, since its folder may be in memory
_SHARED_MB, _WORKER_MB = 200, 250  # the loaded app, and what a busy worker adds to it


class SettingError(ValueError):
    """This is raised for an environment variable or a flag that cannot be used."""


@dataclass(frozen=True)
class Settings:
    """These settings say how the server is set up."""

    cache_url: str = field(repr=False)  # it may hold a password
    cache_bytes: int
    workers: int
    prefix: str  # begins and ends with a slash
    embed_origins: tuple[str, ...]
    embed_every_page: bool
    proxies: int
    request_bytes: int
    work: int

    @property
    def uses_redis(self) -> bool:
        return self.cache_url.startswith(_REDIS_SCHEMES)


def read_settings(environment: Mapping[str, str] = os.environ) -> Settings:
    """Read the settings, or raise a `SettingError` that names the variable but not its value."""

    def given(name: str) -> str:
        return environment.get(name, "").strip()

    def text(name: str, default: str, pattern: str, wanted: str) -> str:
        value = given(name) or default
        if not re.fullmatch(pattern, value):
            raise _unusable(name, wanted)
        return value

    def whole(name: str, default: int, least: int = 1) -> int:
        pattern = r"\d{1,9}" if least == 0 else r"[1-9]\d{0,8}"
        return int(text(name, str(default), pattern, f"a whole number, {least} or more"))

    workers, cache_mb = _defaults_for_this_host()
    workers_variable = "EPIFRONT_WORKERS" if given("EPIFRONT_WORKERS") else "WEB_CONCURRENCY"
    prefix = text("EPIFRONT_PREFIX", "/", _PREFIX, "a path such as /epifront/").strip("/")
    origins = text(
        "EPIFRONT_EMBED_ORIGINS",
        "*",
        rf"{_ORIGIN}(?:[ ,]+{_ORIGIN})*",
        "origins such as https://school.example, or * or 'none'",
    )
    return Settings(
        cache_url=_checked_cache_url(given("EPIFRONT_CACHE_URL") or "disk"),
        cache_bytes=whole("EPIFRONT_CACHE_MB", cache_mb) * _MB,
        workers=whole(workers_variable, workers),
        prefix=f"/{prefix}/" if prefix else "/",
        embed_origins=tuple(origins.replace(",", " ").split()),
        embed_every_page=(
            text("EPIFRONT_EMBED_PAGES", "embed", "embed|all", "embed or all") == "all"
        ),
        proxies=whole("EPIFRONT_PROXIES", 0, least=0),
        request_bytes=whole("EPIFRONT_REQUEST_KB", 256) * 1024,
        work=whole("EPIFRONT_WORK", limits.WORK_PER_SOLVE),
    )


def _unusable(name: str, wanted: str) -> SettingError:
    return SettingError(f"{name}: this value cannot be used. Give {wanted}.")


def _defaults_for_this_host() -> tuple[int, int]:
    """Return the number of workers and the cache's megabytes that suit this host."""
    workers, cache_mb = min(host.available_cores(), _MOST_WORKERS), _MOST_CACHE_MB
    if memory := host.available_memory():
        memory_mb = memory // _MB
        cache_mb = min(cache_mb, memory_mb // _CACHE_SHARE)
        workers = min(workers, (memory_mb - cache_mb - _SHARED_MB) // _WORKER_MB)
    return max(workers, 1), max(cache_mb, 1)


def _checked_cache_url(url: str) -> str:
    if url.startswith(_REDIS_SCHEMES):
        from service.redis_store import is_usable  # only those who use Redis pay for its import

        if not is_usable(url):
            raise _unusable(
                "EPIFRONT_CACHE_URL",
                "redis://:PASSWORD@HOST:PORT/0, with the password's punctuation percent-encoded",
            )
    elif not re.fullmatch("file://.+", url) and re.match(_MEANT_AS_ADDRESS, url):
        raise _unusable("EPIFRONT_CACHE_URL", "a folder, a redis:// address, disk or none")
    return url
