"""Keep a threaded worker's memory small."""

import ctypes
import gc
import os
import platform

_M_ARENA_MAX, _ARENAS = -8, 2


def settle() -> None:
    """Call once the app is built, before it serves."""
    gc.freeze()  # scanning what lives for ever would stall requests and unshare memory
    # glibc gives threads up to eight heaps a core, and each keeps the most that it ever held.
    if platform.libc_ver()[0] == "glibc" and "MALLOC_ARENA_MAX" not in os.environ:
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, _ARENAS)
