"""Settings from environment variables. docs/deployment.md lists them."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass

from solver import limits

_ORIGIN = r"(?:\*|'self'|'none'|https?:(?://[\w.*-]+(?::\d+)?)?)"


class SettingError(ValueError):
    """An environment variable that cannot be used."""


@dataclass(frozen=True)
class Settings:
    cache_url: str
    cache_bytes: int
    workers: int
    prefix: str  # begins and ends with a slash
    embed_origins: str
    proxies: int
    request_bytes: int
    work: int


def read_settings(environment: Mapping[str, str] = os.environ) -> Settings:
    def text(name: str, default: str, pattern: str, wanted: str) -> str:
        value = environment.get(name, "").strip() or default
        if not re.fullmatch(pattern, value):
            raise SettingError(f"{name}: this value cannot be used. Give {wanted}.")
        return value

    def whole(name: str, default: int, least: int = 1) -> int:
        pattern = r"\d{1,9}" if least == 0 else r"[1-9]\d{0,8}"
        return int(text(name, str(default), pattern, f"a whole number, {least} or more"))

    prefix = text("EPIFRONT_PREFIX", "/", r"[\w/-]+", "a path such as /epifront/").strip("/")
    return Settings(
        cache_url=text(
            "EPIFRONT_CACHE_URL", "disk", r"(?:rediss?|unix|file)://.+|(?!.*://).+",
            "a folder, a redis:// address, disk or none",
        ),
        cache_bytes=whole("EPIFRONT_CACHE_MB", 256) * 2**20,
        workers=whole("EPIFRONT_WORKERS", min(available_cores(), 4)),
        prefix=f"/{prefix}/" if prefix else "/",
        embed_origins=text(
            "EPIFRONT_EMBED_ORIGINS", "*", rf"{_ORIGIN}(?:[ ,]+{_ORIGIN})*",
            "origins such as https://school.example, or * or 'none'",
        ).replace(",", " "),
        proxies=whole("EPIFRONT_PROXIES", 0, least=0),
        request_bytes=whole("EPIFRONT_REQUEST_KB", 256) * 1024,
        work=whole("EPIFRONT_WORK", limits.WORK_PER_SOLVE),
    )  # fmt: skip


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
