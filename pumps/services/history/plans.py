"""The history of one plan or one project, for its own page."""

from typing import Any

from pumps.engine.inputs.fields import SI
from pumps.models import Plan, Project
from pumps.services.history.feed import Entry, Feed
from pumps.services.history.wording import changes, headline

_MOST_ENTRIES = 50


def history_of(record: Plan | Project) -> Feed:
    rows: list[Any] = list(record.history.select_related("history_user")[: _MOST_ENTRIES + 1])
    entries = [
        Entry(
            when=row.history_date,
            who=row.history_user.username if row.history_user else "",
            what=headline(row, {}),
            changes=changes(earlier, row, SI),
            reason=row.history_change_reason or "",
            tag="",
            pump_id=None,
        )
        for row, earlier in zip(rows[:_MOST_ENTRIES], [*rows[1:], None], strict=False)
    ]
    return Feed(entries=entries, older=None)
