"""What the latest searches found, so that turning a page does not search the fleet again."""

from collections.abc import Callable
from hashlib import sha256
from typing import Any, NamedTuple

from django.core.cache.backends.locmem import LocMemCache

from pumps.models import SiteStamp
from pumps.services.sums import Selection

# One search of 100,000 pumps takes up to 1 MB.
_latest = LocMemCache("searches", {"TIMEOUT": 3600, "OPTIONS": {"MAX_ENTRIES": 30}})


class Found(NamedTuple):
    """Where no selection stands for the pumps that were found, the sums hold their keys."""

    selection: Selection | None
    sums: list[dict[str, Any]]


def remembered(asked: str, search: Callable[[], Found], *, is_later_page: bool) -> Found:
    """`asked` names the user, their sites and their filters. Any change to a site voids it.

    The stamps are read first, so that nothing is kept under stamps that are newer than it is.
    """
    stamps = list(SiteStamp.objects.order_by("pk").values_list("value", flat=True))
    key = sha256(repr((asked, stamps)).encode()).hexdigest()
    found: Found | None = _latest.get(key) if is_later_page else None
    if found is None:
        found = search()
        _latest.set(key, found)
    return found
