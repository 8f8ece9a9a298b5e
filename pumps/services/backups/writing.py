"""Makes a backup: the database as it stood at one moment, while others go on writing."""

import os
import sqlite3
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from auditsite.databases import LONGEST_WAIT_S
from pumps.services.assessments import Progress
from pumps.services.backups import tables

MEMBER = "pumpaudit.sqlite3"


class BackupRefused(Exception):
    pass


def _copy_sqlite(path: Path) -> None:
    # On a connection of its own, because ours may be holding the write lock.
    with (
        closing(sqlite3.connect(connection.settings_dict["NAME"], LONGEST_WAIT_S)) as source,
        closing(sqlite3.connect(path)) as copy,
    ):
        source.backup(copy)
        copy.execute("PRAGMA journal_mode=DELETE")


def _copy_postgresql(path: Path, progress: Progress | None) -> None:
    with tables.scratch_database(path) as copy:
        tables.migrate_lasting(copy)
        # A caller in a transaction has shut the writers out instead.
        needs_snapshot = not connection.in_atomic_block
        with transaction.atomic(), transaction.atomic(copy.alias):
            if needs_snapshot:
                with connection.cursor() as cursor:
                    cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            tables.empty(copy, tables.lasting_models())
            tables.copy_tables(connection, copy, progress)


def _refuse_our_own_files(output: Path) -> None:
    ours = [Path(each["NAME"]) for each in settings.DATABASES.values()]
    ours = [each.with_name(each.name + ending) for each in ours for ending in ("", "-wal", "-shm")]
    if output.resolve() in (*ours, settings.DATA_DIR / "secret_key"):
        raise BackupRefused(f"{output} is in use by Pumpaudit itself. Name another file.")


def write_backup(output: Path, progress: Progress | None = None) -> None:
    """`output` appears whole or not at all, readable by its owner alone. Raises BackupRefused."""
    _refuse_our_own_files(output)
    try:
        with tempfile.TemporaryDirectory(prefix=".backup-", dir=output.parent) as folder:
            copy, draft = Path(folder, MEMBER), Path(folder, "backup.zip")
            if connection.vendor == "sqlite":
                _copy_sqlite(copy)
            else:
                _copy_postgresql(copy, progress)
            draft.touch(0o600)
            with draft.open("wb") as file:
                with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                    archive.write(copy, MEMBER)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(output)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise BackupRefused(f"The backup cannot be written to {output}: {cause}") from error


def kept_path(occasion: str) -> Path:
    """A new name in the data folder, for what is about to be changed or replaced."""
    folder: Path = settings.DATA_DIR / "backups"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder / f"{occasion}-{timezone.now():%Y%m%d-%H%M%S-%f}"


def keep_backup(occasion: str) -> Path:
    path = kept_path(occasion).with_suffix(".zip")
    write_backup(path)
    return path
