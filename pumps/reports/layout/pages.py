"""Deals strips onto pages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from pumps.reports.layout.strips import Strip, height_of

# A section that may be split starts on the page in hand only if this much of that is left.
ROOM_FOR_A_SECTION = 190


@dataclass(slots=True)
class Page:
    """`strips` come with their distance from the top margin. `running` is the header's title."""

    running: str = ""
    strips: list[tuple[float, Strip]] = field(default_factory=list)
    used: float = 0

    def add(self, strip: Strip) -> None:
        if not self.strips and strip.header:
            self.strips.append((0, strip.header))
            self.used = strip.header.height
        top = self.used + (strip.space if self.strips else 0)
        if strip.anchor and (not self.strips or strip.anchor.level):
            self.running = strip.anchor.title
        self.strips.append((top, strip))
        self.used = top + strip.height


def _kept_together(strips: Sequence[Strip]) -> Iterator[list[Strip]]:
    group: list[Strip] = []
    for strip in strips:
        if group and (strip.new_page or not group[-1].keep_with_next):
            yield group
            group = []
        group.append(strip)
    if group:
        yield group


def paginate(strips: Sequence[Strip], height: float) -> list[Page]:
    pages, running = [Page()], ""
    groups = list(_kept_together(strips))
    for group, following in zip_longest(groups, groups[1:]):
        needed = height_of(group)
        if group[0].anchor and following and not following[0].anchor:
            needed = max(needed, ROOM_FOR_A_SECTION)
        turn = group[0].new_page or pages[-1].used + needed > height
        for strip in group:
            # The second test breaks a group that is taller than a page.
            if pages[-1].strips and (turn or pages[-1].used + strip.space + strip.height > height):
                pages.append(Page(running))
            turn = False
            if strip.anchor:
                running = strip.anchor.title
            pages[-1].add(strip)
    return pages
