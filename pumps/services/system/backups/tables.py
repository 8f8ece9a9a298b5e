"""Copies, checks and counts the tables that a backup holds, on SQLite and PostgreSQL."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.apps import apps
from django.db import IntegrityError, connections, models
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.migrations.executor import MigrationExecutor

from pumps.services.system import bulk

Database = BaseDatabaseWrapper
# Sign-ins and queued work belong to a running installation, not to its data.
_TRANSIENT_APPS = ("sessions", "axes")
_TRANSIENT_MODELS = ("pumps.Job",)


def all_models() -> list[Any]:
    return [model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy]


def _is_backed_up(model: Any) -> bool:
    meta = model._meta
    return not (meta.proxy or meta.app_label in _TRANSIENT_APPS or meta.label in _TRANSIENT_MODELS)


def backed_up_models() -> list[Any]:
    return [*filter(_is_backed_up, all_models())]


def models_as_migrated(executor: MigrationExecutor) -> list[Any]:
    """The backed-up models as that database has them, which may be an older release's."""
    loader = executor.loader
    if not executor.migration_plan(
        [leaf for leaf in loader.graph.leaf_nodes() if leaf[0] not in _TRANSIENT_APPS]
    ):
        return backed_up_models()
    applied = [key for key in loader.applied_migrations if key in loader.graph.nodes]
    older = loader.project_state(applied).apps
    return [*filter(_is_backed_up, older.get_models(include_auto_created=True))]


@contextmanager
def scratch_database(path: Path) -> Iterator[Database]:
    """An SQLite file that is thrown away if anything fails, and so needs no syncing."""
    pragmas = "PRAGMA synchronous=OFF; PRAGMA cache_size=-65536; PRAGMA secure_delete=ON"
    engine, options = "django.db.backends.sqlite3", {"init_command": pragmas}
    described = {"default": {"ENGINE": engine, "NAME": path, "OPTIONS": options}}
    # A restore has two open at once: the backup, and the copy of what it replaces.
    alias = str(path)
    database = DatabaseWrapper(connections.configure_settings(described)["default"], alias)
    connections[alias] = database
    try:
        yield database
    finally:
        database.close()
        del connections[alias]


def migrate_backed_up_apps(database: Database) -> None:
    executor = MigrationExecutor(database)
    leaves = executor.loader.graph.leaf_nodes()
    executor.migrate([leaf for leaf in leaves if leaf[0] not in _TRANSIENT_APPS])


def migrate_like(database: Database, source: MigrationExecutor) -> None:
    """Applies to an empty database the migrations that the source has, and no later ones."""
    executor = MigrationExecutor(database)
    plan = [
        (migration, backwards)
        for migration, backwards in executor.migration_plan(executor.loader.graph.leaf_nodes())
        if (migration.app_label, migration.name) in source.loader.applied_migrations
        and migration.app_label not in _TRANSIENT_APPS
    ]
    executor.migrate([], plan)


def unknown_migrations(executor: MigrationExecutor) -> list[str]:
    """The migrations that a later release applied."""
    loader = executor.loader
    replaced = {key for each in loader.disk_migrations.values() for key in each.replaces}
    unknown = loader.applied_migrations.keys() - loader.disk_migrations.keys() - replaced
    return sorted(f"{app}.{name}" for app, name in unknown if app in loader.migrated_apps)


def _rows(model: Any, source: Database) -> Iterator[Any]:
    fields = model._meta.concrete_fields
    holds_files = any(isinstance(field, models.BinaryField) for field in fields)
    rows = model._base_manager.using(source.alias).order_by("pk")
    values = rows.values_list(*(field.attname for field in fields))
    yield from values.iterator(chunk_size=1 if holds_files else 2000)


def _last_id(model: Any, database: Database) -> int:
    table = model._meta.db_table
    with database.cursor() as cursor:
        if database.vendor == "sqlite":
            cursor.execute("SELECT MAX(seq) FROM sqlite_sequence WHERE name = %s", [table])
        else:
            cursor.execute(
                "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))",
                [table, model._meta.pk.column],
            )
        return cursor.fetchone()[0] or 0


def _carry_last_id(model: Any, source: Database, target: Database) -> None:
    """History names deleted records by id, so no id may ever be given out again."""
    last, table = _last_id(model, source), model._meta.db_table
    if last <= _last_id(model, target):
        return
    with target.cursor() as cursor:
        if target.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])
        else:
            cursor.execute(
                "SELECT setval(pg_get_serial_sequence(%s, %s), %s)",
                [table, model._meta.pk.column, last],
            )


def copy_tables(
    source: Database,
    target: Database,
    progress: Callable[[int, int], None] | None = None,
    copied: list[Any] | None = None,
) -> None:
    """Copies these models' rows, by default today's. The target is empty and in a transaction."""
    copied = backed_up_models() if copied is None else copied
    for done, model in enumerate(copied, 1):
        columns = [field.column for field in model._meta.concrete_fields]
        bulk.insert(model, columns, _rows(model, source), target)
        if model._meta.auto_field:
            _carry_last_id(model, source, target)
        if progress:
            progress(done, len(copied))


def empty(database: Database, emptied: list[Any]) -> None:
    """Deletes all rows. TRUNCATE would block readers, and show a running backup empty tables."""
    with database.cursor() as cursor:
        for model in emptied:
            cursor.execute(f"DELETE FROM {database.ops.quote_name(model._meta.db_table)}")


def erase_sign_ins(backup: Database) -> None:
    """Deletes sessions from a backup, since anyone who read a session's key could use it."""
    present = backup.introspection.table_names()
    transient = (model for model in all_models() if model._meta.app_label in _TRANSIENT_APPS)
    empty(backup, [model for model in transient if model._meta.db_table in present])


_COUNTED = {
    "sites": "pumps_site",
    "pumps": "pumps_pump",
    "audits": "pumps_issuedaudit",
    "accounts": "auth_user",
}


@dataclass(frozen=True)
class Contents:
    sites: int = 0
    pumps: int = 0
    audits: int = 0
    accounts: int = 0

    @property
    def is_empty(self) -> bool:
        return not (self.sites or self.accounts)

    def __str__(self) -> str:
        return (
            f"Sites: {self.sites:,}. Pumps: {self.pumps:,}. "
            f"Issued audits: {self.audits:,}. Accounts: {self.accounts:,}."
        )


def contents_of(database: Database) -> Contents:
    """Counts the main tables in plain SQL, since the database may be from any release."""
    present, counts = database.introspection.table_names(), {}
    with database.cursor() as cursor:
        for name, table in _COUNTED.items():
            if table in present:
                cursor.execute(f"SELECT COUNT(*) FROM {table}")
                counts[name] = cursor.fetchone()[0]
    return Contents(**counts)


def check_integrity(database: Database) -> None:
    """Raises DatabaseError for a bad page, index or reference, or a missing table."""
    with database.cursor() as cursor:
        cursor.execute("PRAGMA integrity_check(1)")
        if (verdict := str(cursor.fetchone()[0])) != "ok":
            raise IntegrityError(verdict.splitlines()[-1])
    database.check_constraints()
    executor = MigrationExecutor(database)
    if not unknown_migrations(executor):
        for model in models_as_migrated(executor):
            model._base_manager.using(database.alias).first()
