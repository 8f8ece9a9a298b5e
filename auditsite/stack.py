"""Works round a cost in CPython 3.11 and 3.12 (github.com/python/cpython/issues/142183).

Python keeps its frames in blocks of 16 kB. A loop whose calls cross the end of a block maps and
frees a new block at each call, which took a tenth of a page's time.
"""

from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")


def in_one_block(work: Callable[[], Result]) -> Result:
    """Calls it, with room for all the frames of the calls that it makes."""
    return work()


# A frame of just over 1 MB gets a block of 2 MB. Memory that no frame touches costs nothing.
in_one_block.__code__ = in_one_block.__code__.replace(co_stacksize=140_000)
