"""Checks an SQLite copy of the data, and counts what it holds."""

from dataclasses import dataclass

from django.db import IntegrityError
from django.db.migrations.executor import MigrationExecutor

from pumps.services.system.backups import tables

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


def contents_of(database: tables.Database) -> Contents:
    """In plain SQL, since it may be from any release."""
    present, counts = database.introspection.table_names(), {}
    with database.cursor() as cursor:
        for name, table in _COUNTED.items():
            if table in present:
                cursor.execute(f"SELECT COUNT(*) FROM {table}")
                counts[name] = cursor.fetchone()[0]
    return Contents(**counts)


def check_integrity(database: tables.Database) -> None:
    """Raises DatabaseError for a bad page, index or reference, or a missing table."""
    with database.cursor() as cursor:
        cursor.execute("PRAGMA integrity_check(1)")
        if (verdict := str(cursor.fetchone()[0])) != "ok":
            raise IntegrityError(verdict.splitlines()[-1])
    database.check_constraints()
    executor = MigrationExecutor(database)
    if not tables.unknown_migrations(executor):
        for model in tables.models_as_migrated(executor):
            model._base_manager.using(database.alias).first()
