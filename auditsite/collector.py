"""Tunes Python's garbage collector for a process of ours."""

import atexit
import gc


def spare_the_garbage_collector() -> None:
    """Importing Django makes many objects and little garbage, as does reading a fleet.

    With Python's defaults, walking them again and again, and once more at the exit, takes a
    third of a short command's time.
    """
    gc.set_threshold(50_000, 10, 10)
    atexit.register(gc.freeze)
