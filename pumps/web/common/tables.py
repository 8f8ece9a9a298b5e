"""What the tables share: columns of figures, and sorting."""

from collections.abc import Iterator
from typing import Any

import django_tables2 as tables
from django.db.models import F, OrderBy, QuerySet
from django.utils.html import conditional_escape, escape, format_html
from django.utils.safestring import mark_safe
from django_tables2.columns import BoundColumn
from django_tables2.utils import signature

from pumps.engine.inputs.fields import SI
from pumps.text import UNKNOWN, money, rough, to_range


def classes(names: str) -> dict[str, dict[str, str]]:
    """A column's `attrs`."""
    return {"cell": {"class": names}}


def with_range(value: float, spread: float | None) -> str:
    shown = f"±{rough(spread)}" if spread else ""
    return format_html('{} <small class="range">{}</small>', to_range(value, spread), shown)


class Figure(tables.Column):
    """Sorts largest first, and unknown last either way."""

    def __init__(self, title: str, quantity: str = "money", **options: Any) -> None:
        options.setdefault("attrs", classes("num"))
        options.setdefault("initial_sort_descending", quantity != "years")
        super().__init__(title, **options)
        self.quantity = quantity

    def render(self, value: float, record: Any, table: Any) -> str:
        if self.quantity == "money":
            return money(value, "" if table.currency else record.currency)
        return SI.number(value, self.quantity)


class Energy(Figure):
    def __init__(self, title: str, range_field: str) -> None:
        super().__init__(title, "energy")
        self.range_field = range_field

    def render(self, value: float, record: Any, table: Any) -> str:
        return with_range(value, getattr(record, self.range_field))


class ResultsTable(tables.Table):
    """`currency` goes into the headers if all rows share it; else each amount names its own."""

    def __init__(self, *args: Any, currency: str | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.currency = currency
        for bound in self.columns.iterall():
            if getattr(bound.column, "quantity", "") == "money" and currency:
                bound.column.verbose_name += f" ({currency})"

    def body(self) -> str:
        """The rows as HTML. The library's loop over the cells would take most of a page's time."""
        columns = [self._cells(column) for column in self.columns]
        rows = (f"<tr>{''.join(cells)}</tr>" for cells in zip(*columns, strict=True))
        return mark_safe("\n".join(rows))

    def _cells(self, column: BoundColumn) -> Iterator[str]:
        """A column with no `empty_values` is rendered from the record alone."""
        css = escape(column.column.attrs.get("cell", {}).get("class", ""))
        wanted, _ = signature(column.render)
        empty = column.column.empty_values
        for record in self.data:
            value = column.accessor.resolve(record, quiet=True) if empty else None
            if value in empty:
                shown = UNKNOWN
            else:
                known = {"value": value, "record": record, "table": self}
                shown = conditional_escape(column.render(**{name: known[name] for name in wanted}))
            yield f'<td class="{css}">{shown}</td>'


def sorted_by(rows: QuerySet[Any], sort: str, table: type[ResultsTable]) -> QuerySet[Any] | None:
    """By a column of the table; None if `sort` names none. Money goes by currency first."""
    name = sort.removeprefix("-")
    column = table.base_columns.get(name)
    if column is None or column.orderable is False:
        return None
    falling, quantity = sort.startswith("-"), getattr(column, "quantity", "")
    field = F(str(column.accessor or name))
    order = OrderBy(field, descending=falling, nulls_last=True if quantity else None)
    first = ["currency"] if quantity == "money" else []
    return rows.order_by(*first, order, "-pk" if falling else "pk")
