"""Tells a busy database, a full disk and damage from other errors, on SQLite and PostgreSQL."""

import errno
import sqlite3
from collections.abc import Iterator
from typing import Any

from django.db import OperationalError

OUT_OF_SPACE = "The server’s disk is full, or cannot be written. Tell your admin, then try again."


class TooManyWriters(OperationalError):
    """So many saves are waiting already that this one may not."""


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """SQLite rolls back by itself on a full disk, so Django's own rollback fails on top of it."""
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def _has_code(error: BaseException, in_sqlite: set[int], in_postgresql: set[str]) -> bool:
    # The low byte of an SQLite code is its kind.
    return any(
        getattr(cause, "sqlite_errorcode", 0) & 0xFF in in_sqlite
        or getattr(cause, "sqlstate", None) in in_postgresql
        for cause in _causes(error)
    )


def is_busy(error: Exception) -> bool:
    """Whether a writer gave up waiting for its turn."""
    deadlock, lock_timeout = "40P01", "55P03"
    return isinstance(error, TooManyWriters) or _has_code(
        error, {sqlite3.SQLITE_BUSY}, {deadlock, lock_timeout}
    )


def is_out_of_space(error: Exception) -> bool:
    """SQLite reports a quota or a limit on file size as an I/O error."""
    disk_full, no_room = "53100", (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return _has_code(error, {sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR}, {disk_full}) or any(
        isinstance(cause, OSError) and cause.errno in no_room for cause in _causes(error)
    )


def is_damaged(error: Exception) -> bool:
    bad_data, bad_index = "XX001", "XX002"
    return _has_code(error, {sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB}, {bad_data, bad_index})


def described(database: Any) -> str:
    """For a message: the file, or PostgreSQL's name for it."""
    name = database.settings_dict["NAME"]
    return str(name) if database.vendor == "sqlite" else f"“{name}” on PostgreSQL"
