"""This module starts a real server on loopback and a real browser, for benchmarks and tests."""

import argparse
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import psutil
import requests

from benchmarks.common import ROOT

if TYPE_CHECKING:
    from playwright.sync_api import Browser

HEADLESS_SHELL = "chromium-headless-shell"
_STARTUP_SECONDS = 300  # the first start compiles


@dataclass(frozen=True)
class Server:
    url: str
    port: int
    process: subprocess.Popen[bytes]
    cache: str

    @property
    def workers(self) -> list[psutil.Process]:
        server = psutil.Process(self.process.pid)
        return server.children() or [server]

    def cpu_ms(self) -> float:
        """Return the processor time that the workers have used so far."""
        return 1e3 * sum(sum(worker.cpu_times()[:2]) for worker in self.workers)


def comparing(description: str | None) -> argparse.ArgumentParser:
    """Return the parser for a benchmark that can measure another checkout in the same run."""
    parser = argparse.ArgumentParser(description=description)
    about = "another checkout to measure in the same run"
    parser.add_argument("--beside", type=Path, nargs=1, default=[], metavar="CHECKOUT", help=about)
    return parser


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def direct_session() -> requests.Session:
    """Return a session for loopback, which ignores any proxy that the environment names."""
    session = requests.Session()
    session.trust_env = False
    return session


def is_healthy(url: str) -> bool:
    with suppress(OSError), direct_session() as web:
        return web.get(f"{url}healthz", timeout=5).ok
    return False


@contextmanager
def running(
    command: Sequence[str], is_ready: Callable[[], bool], **options: Any
) -> Iterator[subprocess.Popen[bytes]]:
    """Run a process that is ready on entry, and stopped on exit."""
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, **options)
        try:
            deadline = time.monotonic() + _STARTUP_SECONDS
            while not is_ready():
                if process.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"{command[0]} did not start:\n{log.read().decode()}")
                time.sleep(0.05)
            yield process
        finally:
            process.terminate()
            try:
                process.wait(15)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


@contextmanager
def epifront(
    port: int | None = None, host: str = "127.0.0.1", checkout: Path = ROOT, **settings: str
) -> Iterator[Server]:
    """Run `epifront serve` with two workers and an empty cache. Keywords are EPIFRONT_ settings."""
    port = port or free_port()
    with tempfile.TemporaryDirectory() as cache:
        settings = {"CACHE_URL": cache, "WORKERS": "2"} | settings
        environment = os.environ | {f"EPIFRONT_{name}": value for name, value in settings.items()}
        command = [
            sys.executable,
            "-m",
            "service.cli",
            "serve",
            "--host",
            host,
            "--port",
            str(port),
        ]
        url = f"http://{host}:{port}/"
        with running(command, lambda: is_healthy(url), env=environment, cwd=checkout) as process:
            yield Server(url, port, process, cache)


@contextmanager
def bare_dash() -> Iterator[Server]:
    """Run the page of benchmarks/bare.py. It answers any path, including that of a health check."""
    port = free_port()
    url, command = f"http://127.0.0.1:{port}/", [sys.executable, "-m", "benchmarks.bare", str(port)]
    with running(command, lambda: is_healthy(url), cwd=ROOT) as process:
        yield Server(url, port, process, "")


def system_chromium(preferred: str = "chromium") -> str | None:
    others = ("chromium", "chromium-browser", "google-chrome", HEADLESS_SHELL)
    names = (os.environ.get("CHROMIUM", preferred), *others)
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator["Browser"]:
    """Launch the system's Chromium if there is one, or else Playwright's own."""
    from playwright.sync_api import sync_playwright  # here, so that unit tests do without it

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=system_chromium())
        yield browser
        browser.close()
