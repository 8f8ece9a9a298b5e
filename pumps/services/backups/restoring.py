"""Checks a backup, and then puts it in the database's place in one transaction."""

import shutil
import sqlite3
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.contrib.sessions.models import Session
from django.core.management.sql import emit_post_migrate_signal
from django.db import DatabaseError, OperationalError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from pumps.services import locks
from pumps.services.assessments import Progress, reassess, stale_pumps
from pumps.services.backups import tables
from pumps.services.backups.writing import MEMBER, BackupRefused, keep_backup, kept_path
from pumps.services.startup import UnusableDatabase, migrate_database


def _unpack(backup: Path, copy: Path) -> None:
    """Reading a zip to its end checks its CRC."""
    try:
        with (
            zipfile.ZipFile(backup) as archive,
            archive.open(MEMBER) as packed,
            copy.open("wb") as file,
        ):
            shutil.copyfileobj(packed, file, 2**20)
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, RuntimeError) as error:
        raise BackupRefused(f"{backup} is not a Pumpaudit backup, or is damaged.") from error
    except OSError as error:
        raise BackupRefused(f"{backup} cannot be unpacked: {error.strerror or error}.") from error


def _verdict(database: tables.Database, check: str) -> str:
    with database.cursor() as cursor:
        cursor.execute(f"PRAGMA {check}(1)")
        return str(cursor.fetchone()[0])


def _check_and_migrate(backup: Path, database: tables.Database) -> None:
    try:
        if (verdict := _verdict(database, "integrity_check")) != "ok":
            raise BackupRefused(f"{backup} is damaged: {verdict}.")
        executor = MigrationExecutor(database)
        if ("pumps", "0001_initial") not in executor.loader.applied_migrations:
            raise BackupRefused(f"{backup} holds a database that is not Pumpaudit's.")
        if later := tables.unknown_migrations(executor):
            raise BackupRefused(f"{backup} is from a later release ({later[0]}). Upgrade first.")
        database.check_constraints()
        tables.migrate_lasting(database)
        for model in tables.lasting_models():
            model._base_manager.using(database.alias).first()
    except (DatabaseError, sqlite3.Error) as error:
        raise BackupRefused(f"{backup} is damaged: {error}.") from error


@contextmanager
def _checked(backup: Path) -> Iterator[tables.Database]:
    """A copy of the backup, migrated to this release. The file itself is only read."""
    settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".restore-", dir=settings.DATA_DIR) as folder:
        _unpack(backup, Path(folder, MEMBER))
        with tables.scratch_database(Path(folder, MEMBER)) as database:
            _check_and_migrate(backup, database)
            yield database


def check_backup(backup: Path) -> None:
    """Raises BackupRefused for one that would not restore."""
    with _checked(backup):
        pass


def _is_usable_sqlite() -> bool:
    try:
        with locks.held("startup"):
            sound = _verdict(connection, "quick_check") == "ok"
            return sound and not tables.unknown_migrations(MigrationExecutor(connection))
    except OperationalError:
        # Locked or out of reach, which is not the same as damaged.
        raise
    except DatabaseError:
        return False


def _set_aside() -> Path:
    """Moves a damaged or later SQLite database out of the way, as it is."""
    connection.close()
    path, folder = Path(connection.settings_dict["NAME"]), kept_path("before-restore")
    folder.mkdir()
    for file in path.parent.glob(f"{path.name}*"):
        file.replace(folder / file.name)
    return folder


def _shut_writers_out() -> None:
    """On SQLite, beginning the transaction has done that."""
    if connection.vendor == "postgresql":
        # Sites first, the order in which every writer takes its locks.
        names = ["pumps_site", *(model._meta.db_table for model in tables.all_models())]
        with connection.cursor() as cursor:
            cursor.execute(
                f"LOCK {', '.join(map(connection.ops.quote_name, names))} IN EXCLUSIVE MODE"
            )


def restore_backup(backup: Path, progress: Progress | None = None) -> Path:
    """Gives the place where what it replaced is kept. Raises BackupRefused, having lost nothing."""
    kept = None
    with _checked(backup) as source:
        try:
            if connection.vendor == "sqlite" and not _is_usable_sqlite():
                kept = _set_aside()
            migrate_database()
            with transaction.atomic():
                _shut_writers_out()
                kept = kept or keep_backup("before-restore")
                tables.empty(connection, tables.all_models())
                tables.copy_tables(source, connection, progress)
                # An older backup lacks the permissions of newer models, and current results.
                ContentType.objects.clear_cache()
                emit_post_migrate_signal(0, False, connection.alias)
                reassess(stale_pumps())
        except (DatabaseError, UnusableDatabase, OSError) as error:
            raise BackupRefused(f"{backup} is not restored: {error}") from error
    # A session names its user by an id that may now be someone else's.
    Session.objects.all().delete()
    return kept
