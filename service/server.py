"""Serve the dashboard: under gunicorn, or under waitress where gunicorn does not run."""

import sys
from typing import Any

from flask import Flask

from service.admission import THREADS


def serve(server: Flask, host: str, port: int, workers: int) -> None:
    if sys.platform == "win32":
        import waitress

        waitress.serve(server, host=host, port=port, threads=THREADS)
        return

    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"[{host}]:{port}" if ":" in host else f"{host}:{port}",
        "workers": workers,
        "worker_class": "gthread",
        "threads": THREADS,
        "keepalive": 30,
        "graceful_timeout": 5,
        "limit_request_line": 8190,  # gunicorn's most; the page puts longer links after a #
        "control_socket_disable": True,
    }

    class Application(BaseApplication):
        """The app is built before the workers fork, so each starts with its kernels loaded."""

        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return server

    Application().run()
