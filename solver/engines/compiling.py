"""Compile kernels with Numba and keep the machine code between runs, for any engine."""

import hashlib
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from solver.engines.folders import private_folder
from solver.formulas import formula

Function = TypeVar("Function", bound=Callable[..., Any])

# An index cast to this needs no test for a negative value, which lets loops vectorise.
ix = cast(Callable[[Any], int], numba.uint64)

# Not "nnan" or "ninf": a step that overflows has to be seen and rejected.
# Not "reassoc": the last digits would then depend on where in memory an array lies.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"contract", "nsz"},
    "error_model": "numpy",
}


def cache_folder(here: Path, *borrowed: Path) -> Path:
    """Return a folder keyed on all the sources, as Numba misses a change in a callee's file."""
    sources = [*sorted(here.glob("*.py")), *borrowed, Path(formula.__file__), Path(__file__)]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources))
    digest.update(f"{numba.__version__} {here}".encode())
    name = f"kernels-{digest.hexdigest()[:16]}"
    if not (chosen := os.environ.get("EPIFRONT_KERNEL_DIR")):
        return private_folder(name)
    prebuilt = Path(chosen, name)
    with suppress(OSError):
        prebuilt.mkdir(parents=True, exist_ok=True)
    if os.access(prebuilt, os.W_OK):
        return prebuilt
    # Numba reads only from a folder that it can write to.
    copy = private_folder(name)
    for source in prebuilt.glob("*/*"):
        target = copy / source.relative_to(prebuilt)
        if not target.exists():
            target.parent.mkdir(exist_ok=True)
            shutil.copyfile(source, target)
    return copy


# `_nrt`, `forceinline`, the two wrapper options and `config.CACHE_DIR` are not among Numba's
# published options. They stay because the line engine takes twice as long with reference counts
# and wrappers. tests/solver/test_compiling.py fails if one stops having its effect.
def _compile(function: Function, **options: Any) -> Function:
    return cast(Function, numba.njit(**_OPTIONS | options)(function))


def entry_point(function: Function, folder: Path, **options: Any) -> Function:
    """Compile a function that Python calls, cache it on disk, and run it without the GIL."""
    config: Any = numba.config
    theirs, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        return _compile(function, cache=True, nogil=True, **options)
    finally:
        config.CACHE_DIR = theirs


def helper(function: Function, **options: Any) -> Function:
    """Compile a function that only kernels call. With no Python wrapper it compiles faster."""
    return _compile(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)


def loop(function: Function) -> Function:
    """Compile a helper that allocates nothing, and so can skip reference counting."""
    return helper(function, _nrt=False)


def inline(function: Function) -> Function:
    """Compile a `loop` to be inlined, where its arguments cost more to pass than its work does."""
    return helper(function, _nrt=False, forceinline=True)
