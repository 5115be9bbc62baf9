"""Set how this engine's kernels are compiled, and where they are kept."""

from pathlib import Path

from solver.engines.compiling import Function, cache_folder, entry_point, helper, inline, ix, loop

__all__ = ["CACHE_FOLDER", "helper", "inline", "ix", "kernel", "loop"]

CACHE_FOLDER = cache_folder(Path(__file__).parent)


def kernel(function: Function) -> Function:
    """Compile an entry point of this engine."""
    return entry_point(function, CACHE_FOLDER)
