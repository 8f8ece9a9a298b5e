"""The settings of the database: an SQLite file, or PostgreSQL."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured

SQLITE, POSTGRESQL = "django.db.backends.sqlite3", "django.db.backends.postgresql"
LONGEST_WAIT_S = 120
MAIN_FILE = "pumpaudit.sqlite3"
# What the write-ahead log may keep of the space that a large change took.
MOST_LOG_BYTES = 16 * 2**20
# A new connection starts with a cold cache, which would cost a page a third of its time.
_PERSISTENT: dict[str, Any] = {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}


def sqlite(path: Path | str) -> dict[str, Any]:
    return {
        "ENGINE": SQLITE,
        "NAME": path,
        **_PERSISTENT,
        "OPTIONS": {
            # Writers queue for the lock from the start, instead of failing when they upgrade.
            "transaction_mode": "IMMEDIATE",
            "timeout": LONGEST_WAIT_S,
            # Without secure_delete, a backup's free pages could hold the keys of sessions.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-65536; "
            f"PRAGMA journal_size_limit={MOST_LOG_BYTES}; PRAGMA secure_delete=ON",
        },
    }


def database(url: str, folder: Path) -> dict[str, Any]:
    if not url:
        # SQLite makes no folder. Commands that need no database must still run without one.
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return sqlite(folder / MAIN_FILE)
    if url.partition("://")[0] not in ("postgres", "postgresql"):
        raise ImproperlyConfigured(
            "DATABASE_URL must begin with postgresql://. Leave it unset for SQLite."
        )
    return _PERSISTENT | environ.Env.db_url_config(url)
