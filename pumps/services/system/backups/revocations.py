"""Access that was taken away stays away, whichever backup is restored.

It is noted in a file beside the database, since a restore often replaces one that is past reading.
"""

import json
import logging
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User
from django.db import DatabaseError, connection, transaction
from django.utils import timezone

from pumps.models import ApiToken
from pumps.services.system.disk import replace_text

logger = logging.getLogger(__name__)


@dataclass
class Revocations:
    """The hashes of revoked tokens, and the names of deactivated accounts."""

    tokens: set[str] = field(default_factory=set)
    accounts: set[str] = field(default_factory=set)


def _file() -> Path:
    return Path(settings.DATA_DIR, "revoked.json")


def known_revocations() -> Revocations:
    """Reads the revocations from the file, and from the database if it can be read."""
    known = Revocations()
    with suppress(OSError, ValueError, KeyError, TypeError):
        noted = json.loads(_file().read_text())
        known = Revocations(tokens=set(noted["tokens"]), accounts=set(noted["accounts"]))
    with suppress(DatabaseError):
        known.tokens |= set(
            ApiToken.objects.exclude(revoked_at=None).values_list("sha256", flat=True)
        )
    with suppress(DatabaseError):
        active = dict(User.objects.values_list("username", "is_active"))
        known.accounts = {name for name in {*known.accounts, *active} if not active.get(name)}
    return known


def _write_file() -> None:
    known = known_revocations()
    if not (known.tokens or known.accounts or _file().exists()):
        return
    try:
        replace_text(_file(), json.dumps(vars(known), default=sorted))
    except OSError as error:
        logger.warning("%s cannot be written: %s", _file(), error)


def note_revocations() -> None:
    """Call it after revoking a token, and after deactivating or reactivating an account."""
    # Servers that share PostgreSQL share no folder, so there the database alone is asked.
    if connection.vendor == "sqlite":
        transaction.on_commit(_write_file)


def revoke_again(known: Revocations) -> None:
    """Reapplies revocations to restored data. It never deactivates the last admin."""
    in_use = ApiToken.objects.filter(revoked_at=None)
    for pk, digest in list(in_use.values_list("pk", "sha256")):
        if digest in known.tokens:
            in_use.filter(pk=pk).update(revoked_at=timezone.now())
    leaving = User.objects.filter(username__in=known.accounts)
    admins = User.objects.filter(is_superuser=True, is_active=True)
    if not admins.exclude(username__in=known.accounts).exists():
        leaving = leaving.exclude(is_superuser=True)
    leaving.update(is_active=False)
    note_revocations()
