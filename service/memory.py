"""Keep a threaded worker's memory small."""

import ctypes
import gc
import os
import platform

_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_M_ARENA_MAX, _ARENAS = -8, 2
_M_MMAP_THRESHOLD, _LARGE_BLOCK = -3, 2**21
_M_TRIM_THRESHOLD, _SPARE = -1, 2**24


def tune_allocation() -> None:
    """Freeze the garbage collector's heap and tune malloc. Call it once, before the app serves."""
    gc.freeze()  # scanning what lives for ever would stall requests and unshare memory
    if _GLIBC is None:
        return
    set_option = _GLIBC.mallopt
    # glibc gives threads up to eight heaps a core, and each keeps the most that it ever held.
    if "MALLOC_ARENA_MAX" not in os.environ:
        set_option(_M_ARENA_MAX, _ARENAS)
    # It also moves ever larger blocks into those heaps, from where they are not given back.
    set_option(_M_MMAP_THRESHOLD, _LARGE_BLOCK)
    set_option(_M_TRIM_THRESHOLD, _SPARE)


def release_free_memory() -> None:
    """Give the system the gaps that large work leaves in glibc's heaps."""
    if _GLIBC is not None:
        _GLIBC.malloc_trim(0)
