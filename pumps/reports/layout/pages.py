"""Deals flowables onto pages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from pumps.reports.layout.flowables import Flowable, height_of

# A section that may be split starts on the page in hand only if this much of that is left.
ROOM_FOR_A_SECTION = 190


@dataclass(slots=True)
class Page:
    """`flowables` come with their distance from the top margin. `running` is the header's title."""

    running: str = ""
    flowables: list[tuple[float, Flowable]] = field(default_factory=list)
    used: float = 0

    def add(self, flowable: Flowable) -> None:
        if not self.flowables and flowable.header:
            self.flowables.append((0, flowable.header))
            self.used = flowable.header.height
        top = self.used + (flowable.space if self.flowables else 0)
        if flowable.anchor and (not self.flowables or flowable.anchor.level):
            self.running = flowable.anchor.title
        self.flowables.append((top, flowable))
        self.used = top + flowable.height


def _kept_together(flowables: Sequence[Flowable]) -> Iterator[list[Flowable]]:
    group: list[Flowable] = []
    for flowable in flowables:
        if group and (flowable.new_page or not group[-1].keep_with_next):
            yield group
            group = []
        group.append(flowable)
    if group:
        yield group


def paginate(flowables: Sequence[Flowable], height: float) -> list[Page]:
    pages, running = [Page()], ""
    groups = list(_kept_together(flowables))
    for group, following in zip_longest(groups, groups[1:]):
        needed = height_of(group)
        if group[0].anchor and following and not following[0].anchor:
            needed = max(needed, ROOM_FOR_A_SECTION)
        turn = group[0].new_page or pages[-1].used + needed > height
        for flowable in group:
            # The second test breaks a group that is taller than a page.
            if pages[-1].flowables and (
                turn or pages[-1].used + flowable.space + flowable.height > height
            ):
                pages.append(Page(running))
            turn = False
            if flowable.anchor:
                running = flowable.anchor.title
            pages[-1].add(flowable)
    return pages
