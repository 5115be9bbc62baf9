"""Find private, per-user folders for what Epifront keeps between runs."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

from platformdirs import user_cache_path


def private_folder(name: str) -> Path:
    """Return the first place that is this user's own and writable."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    for root in (user_cache_path("epifront"), Path(tempfile.gettempdir(), f"epifront-{user}")):
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if root.lstat().st_uid == user:  # compiled code is loaded from here
                (root / name).mkdir(mode=0o700, parents=True, exist_ok=True)
                if os.access(root / name, os.W_OK):
                    return root / name
        except OSError:
            continue
    last_resort = tempfile.mkdtemp(prefix="epifront-")
    atexit.register(_remove, last_resort, os.getpid())
    return Path(last_resort)


def _remove(folder: str, creator: int) -> None:
    if os.getpid() == creator:  # not a forked worker, whose siblings still use it
        shutil.rmtree(folder, ignore_errors=True)


def count_kernels(folder: Path) -> int:
    """Return how many compiled functions Numba has cached in a folder."""
    return len(list(folder.glob("*/*.nbi")))
