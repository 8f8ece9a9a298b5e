"""Whether the installation can do its work: the database, a worker, and room on the disk."""

import logging
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import Error

from pumps.models import Site
from pumps.services.system.locks import has_a_worker

logger = logging.getLogger(__name__)


def database_answers() -> bool:
    Site.objects.exists()
    Session.objects.exists()
    return True


def _data_folder() -> Path:
    """A server on PostgreSQL may have none, and then needs only room for uploads."""
    return Path(settings.DATA_DIR if settings.DATA_DIR.exists() else tempfile.gettempdir())


def free_bytes() -> int:
    return shutil.disk_usage(_data_folder()).free


def _disk_has_room() -> bool:
    # Free space says nothing of a quota, or of a disk that has gone read-only.
    with tempfile.TemporaryFile(dir=_data_folder(), buffering=0) as file:
        file.write(b"ready")
    return bool(free_bytes() >= settings.LEAST_FREE_MB * 2**20)


def passes(check: Callable[[], bool]) -> bool:
    try:
        return check()
    except (Error, OSError) as error:
        logger.error("A health check failed: %s", error)
        return False


def readiness() -> dict[str, bool]:
    checks = {"database": database_answers, "worker": has_a_worker, "disk": _disk_has_room}
    return {name: passes(check) for name, check in checks.items()}
