"""Release 1's rows, and what has become of them. The last two functions run in an installation."""

import json
import sqlite3
from contextlib import closing
from datetime import UTC, date, datetime

# Results are worked out again, and these others are bookkeeping that every upgrade rewrites.
NOT_KEPT = {"pumps_assessment", "pumps_opportunity", "django_migrations", "sqlite_sequence"}


def tables_of(file):
    with closing(sqlite3.connect(file)) as database:
        database.row_factory = sqlite3.Row
        names = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {
            name: [dict(row) for row in database.execute(f"SELECT * FROM {name}")]
            for (name,) in names
        }


def _holds(now, was):
    """Whether a model's value is the one that SQLite held. JSON may have gained keys."""
    if isinstance(now, datetime):
        return was is not None and now == datetime.fromisoformat(was).replace(tzinfo=UTC)
    if isinstance(now, date):
        return now.isoformat() == was
    if isinstance(now, dict | list) and isinstance(was, str):
        was = json.loads(was)
    if isinstance(now, dict) and isinstance(was, dict):
        return all(key in now and _holds(now[key], was[key]) for key in was)
    if isinstance(now, list) and isinstance(was, list):
        return len(now) == len(was) and all(map(_holds, now, was))
    return now == was


def _value(record, column):
    """A pump's quotes and rebates have moved from columns into `measure_terms`."""
    if hasattr(record, "measure_terms") and column.endswith(("_quote", "_rebate")):
        return record.measure_terms.get(column)
    return getattr(record, column, "(gone)")


def compare(file):
    """Prints how many values were compared, and each that today's models do not give back."""
    from django.apps import apps

    models = {model._meta.db_table: model for model in apps.get_models(include_auto_created=True)}
    compared, lost = 0, []
    for table, rows in tables_of(file).items():
        if table in NOT_KEPT or not rows:
            continue
        records = models[table]._base_manager.in_bulk()
        for row in rows:
            key = row[models[table]._meta.pk.column]
            for column, was in row.items():
                compared += 1
                if (table, column) == ("pumps_costbookentry", "installed_usd"):
                    # No admin has changed them, so they are raised, and a VFD has a floor.
                    was = round(1.6 * max(was, 4000 * (row["kind"] == "vfd")), 2)
                if not _holds(now := _value(records.get(key), column), was):
                    lost.append(f"{table} {key}, {column}: was {was!r:.60}, is {now!r:.60}")
    print(json.dumps({"compared": compared, "lost": lost[:20]}))


def load_into_postgresql(file):
    """Builds the release's own tables in an empty database, and fills them as the file is."""
    from django.db import connection, transaction
    from django.db.migrations.executor import MigrationExecutor

    tables = tables_of(file)
    last_applied = {row["app"]: row["name"] for row in tables.pop("django_migrations")}
    executor = MigrationExecutor(connection)
    # A release may have had apps that are gone now.
    executor.migrate(
        [key for key in last_applied.items() if key[0] in executor.loader.migrated_apps]
    )
    last_ids = {row["name"]: row["seq"] for row in tables.pop("sqlite_sequence")}
    with transaction.atomic(), connection.cursor() as cursor:
        for table, rows in tables.items():
            if not rows:
                continue
            cursor.execute(f"DELETE FROM {table}")
            columns = ", ".join(map(connection.ops.quote_name, rows[0]))
            with cursor.copy(f"COPY {table} ({columns}) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(list(row.values()))
            for sequence in connection.introspection.get_sequences(cursor, table):
                cursor.execute("SELECT setval(%s, %s)", [sequence["name"], last_ids[table]])
