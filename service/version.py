"""This module names the release, and fingerprints the code so that no cache outlives it."""

import hashlib
from pathlib import Path

VERSION = "2.0.0"  # CITATION.cff repeats it
ROOT = Path(__file__).parent.parent


def fingerprint(*folders: str, extra: str = "") -> str:
    """Return a short hash of `extra` and of every file in these folders of the project."""
    digest = hashlib.sha256(extra.encode())
    for folder in folders:
        for path in sorted((ROOT / folder).rglob("*")):
            if path.is_file() and "__pycache__" not in path.parts:
                digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
