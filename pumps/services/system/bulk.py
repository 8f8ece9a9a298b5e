"""Writes many rows in plain SQL, with their history.

bulk_create takes about six times as long, which would hold other writers up during a large import.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain, compress, islice
from typing import Any

from django.db import connection, connections, models
from django.db.models import Max, Model, QuerySet
from django.db.models.expressions import RawSQL
from django.utils import timezone

# Both databases take the values of these fields as Python gives them.
_PLAIN = (
    *(models.FloatField, models.IntegerField, models.BooleanField),
    *(models.CharField, models.TextField),
)


def _table(model: type[Model]) -> str:
    return connection.ops.quote_name(model._meta.db_table)


def _columns(names: Sequence[str]) -> str:
    return ", ".join(map(connection.ops.quote_name, names))


def _prepared(
    model: type[Model], columns: Sequence[str], rows: Iterable[Iterable[Any]], database: Any
) -> Iterator[list[Any]]:
    """Has the model's fields convert dates, JSON and bytes for the database, as `save` does."""
    fields: dict[Any, Any] = {field.column: field for field in model._meta.concrete_fields}
    converted = [
        (index, field)
        for index, field in enumerate(fields[name] for name in columns)
        if not isinstance(field.target_field if field.is_relation else field, _PLAIN)
    ]
    database = connections[database.alias]  # Not the proxy, which is slow in a loop.
    # Most values are None, [] or {}, so each of those is converted once.
    empty: dict[tuple[int, type], Any] = {}
    for row in map(list, rows):
        for index, field in converted:
            if value := row[index]:
                row[index] = field.get_db_prep_save(value, database)
                continue
            if (key := (index, type(value))) not in empty:
                empty[key] = field.get_db_prep_save(value, database)
            row[index] = empty[key]
        yield row


def keys(ids: Iterable[int]) -> RawSQL:
    """Ids as literal SQL for an `__in` filter, since hundreds of parameters are slow to bind."""
    return RawSQL(", ".join([f"{key:d}" for key in ids]) or "NULL", ())


def highest_id(model: type[Model]) -> int:
    """Rows that are inserted next have higher ids.

    It asks about the whole table: for one owner's highest id, PostgreSQL may read every row.
    """
    return int(model._default_manager.aggregate(highest=Max("pk"))["highest"] or 0)


def insert(
    model: type[Model],
    columns: Sequence[str],
    rows: Iterable[Iterable[Any]],
    database: Any = connection,
) -> None:
    if not rows:
        return
    count = 1  # Rows of an unknown number go one by one.
    if isinstance(rows, list):
        count = len(rows)
        # Most columns are empty in every row, and sending their NULLs takes half of the time.
        is_used = [
            values[0] is not None or values.count(None) < len(values)
            for values in zip(*rows, strict=True)
        ]
        columns = list(compress(columns, is_used))
        rows = (compress(row, is_used) for row in rows)
    prepared = _prepared(model, columns, rows, database)
    target = f"{_table(model)} ({_columns(columns)})"
    with database.cursor() as cursor:
        if database.vendor == "postgresql":
            with database.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in prepared:
                    copy.write_row(row)
        else:
            # SQLite sets up the table's checks for each statement, so rows go in equal runs.
            most = database.features.max_query_params // len(columns)
            size = max(each for each in range(1, most + 1) if count % each == 0)
            marks = ", ".join([f"({', '.join(['%s'] * len(columns))})"] * size)
            values = iter(lambda: [*chain(*islice(prepared, size))], [])
            cursor.executemany(f"INSERT INTO {target} VALUES {marks}", values)


def update(model: type[Model], columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Sets these columns. Each row has their values, followed by its id."""
    if rows and columns:
        changes = ", ".join(f"{connection.ops.quote_name(name)} = %s" for name in columns)
        with connection.cursor() as cursor:
            values = list(_prepared(model, columns, rows, connection))
            cursor.executemany(f"UPDATE {_table(model)} SET {changes} WHERE id = %s", values)


def remove(rows: QuerySet[Any]) -> None:
    """Deletes the rows, with no history, no cascade and no signals."""
    select, parameters = rows.order_by().values("pk").query.sql_with_params()
    key = _columns([rows.model._meta.pk.column])
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {_table(rows.model)} WHERE {key} IN ({select})", parameters)


def delete(rows: QuerySet[Any], user: Any, reason: str, when: datetime | None = None) -> None:
    """Records the rows in their history, and removes them."""
    record_history(rows, "-", user, reason, when)
    remove(rows)


def refresh_statistics() -> None:
    """Has PostgreSQL's planner learn the tables' new sizes after a large import."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE (SKIP_LOCKED)")


def record_history(
    rows: QuerySet[Any], change: str, user: Any, reason: str, when: datetime | None = None
) -> None:
    """Copies the rows into their history, as "+" (added), "~" (changed) or "-" (deleted)."""
    columns = [field.attname for field in rows.model._meta.concrete_fields]
    extra = ["history_date", "history_type", "history_user_id", "history_change_reason"]
    select, parameters = rows.order_by("pk").values_list(*columns).query.sql_with_params()
    now = connection.ops.adapt_datetimefield_value(when or timezone.now())
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {_table(rows.model.history.model)} ({_columns([*columns, *extra])}) "
            f"SELECT source.*, %s, %s, CAST(%s AS integer), %s FROM ({select}) source",
            [now, change, user.pk if user else None, reason[:100], *parameters],
        )
