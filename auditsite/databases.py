"""Which databases an installation has, and what goes into each."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError

SQLITE, POSTGRESQL = "django.db.backends.sqlite3", "django.db.backends.postgresql"
# SQLite has one writer at a time. With a file of their own, sign-ins never wait for an import.
SIGN_INS = "sign_ins"
SIGN_IN_APPS = ("sessions", "axes")
LONGEST_WAIT_S = 120
# A new connection starts with a cold cache, which would cost a page a third of its time.
_KEPT_OPEN: dict[str, Any] = {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}


def sqlite(path: Path | str) -> dict[str, Any]:
    return {
        "ENGINE": SQLITE,
        "NAME": path,
        **_KEPT_OPEN,
        "OPTIONS": {
            # Writers queue for the lock from the start, instead of failing when they upgrade.
            "transaction_mode": "IMMEDIATE",
            "timeout": LONGEST_WAIT_S,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-65536",
        },
    }


def databases(url: str, folder: Path) -> dict[str, dict[str, Any]]:
    if not url:
        # SQLite makes no folder. Commands that need no database must still run without one.
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return {
            "default": sqlite(folder / "pumpaudit.sqlite3"),
            SIGN_INS: sqlite(folder / "sign-ins.sqlite3"),
        }
    if url.partition("://")[0] not in ("postgres", "postgresql"):
        raise ImproperlyConfigured(
            "DATABASE_URL must begin with postgresql://. Leave it unset for SQLite."
        )
    return {"default": _KEPT_OPEN | environ.Env.db_url_config(url)}


def is_busy(error: Exception) -> bool:
    """Whether a writer gave up waiting for its turn."""
    return isinstance(error, OperationalError) and any(
        cause in str(error) for cause in ("database is locked", "deadlock detected")
    )


class SignInRouter:
    def db_for_read(self, model: Any, **hints: Any) -> str | None:
        return SIGN_INS if model._meta.app_label in SIGN_IN_APPS else None

    db_for_write = db_for_read
