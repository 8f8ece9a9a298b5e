"""Makes the database ready for a command or a server."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from pumps.services.results.assessments import Progress, reassess, stale_pumps
from pumps.services.system import locks, new_database
from pumps.services.system.backups.tables import unknown_migrations
from pumps.services.system.backups.writing import BackupRefused, keep_backup

logger = logging.getLogger(__name__)


class UnusableDatabase(Exception):
    pass


def _back_up(executor: MigrationExecutor) -> None:
    if connection.vendor != "sqlite" or not executor.loader.applied_migrations:
        return
    try:
        logger.warning(
            "Migrating the database. It is backed up in %s", keep_backup("before-migration")
        )
    except BackupRefused as refusal:
        raise UnusableDatabase(f"The database is not migrated. {refusal}") from refusal


@contextmanager
def migrating(*, by_hand: bool = False) -> Iterator[bool]:
    """Wraps any migration: one process at a time, and SQLite is backed up first.

    Yields whether any is due. Raises UnusableDatabase.
    """
    with locks.held("startup"):
        executor = MigrationExecutor(connection)
        if later := unknown_migrations(executor):
            raise UnusableDatabase(
                f"A later release of Pumpaudit has migrated this database ({later[0]}). Upgrade, "
                "or restore a backup from before (on PostgreSQL, into an empty database)."
            )
        leaves = executor.loader.graph.leaf_nodes()
        due = bool(executor.migration_plan(leaves))
        if due or by_hand:
            _back_up(executor)
        yield due


def migrate_database() -> None:
    with migrating() as due:
        if due and new_database.is_empty():
            new_database.create_tables()
        elif due:
            from django.core.management.commands import migrate

            call_command(migrate.Command(), interactive=False, verbosity=0, skip_checks=True)


def prepare_database(progress: Progress | None = None) -> None:
    """Creates or migrates it, and recomputes what another version of the engine left."""
    migrate_database()
    if stale_pumps().exists():
        reassess(stale_pumps(), progress)
