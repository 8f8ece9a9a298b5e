"""Backups that the worker makes and prunes, and the record of how the last one went."""

import json
import logging
import shutil
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from pumps.services.results.assessments import Progress
from pumps.services.system import locks
from pumps.services.system.backups.tables import Contents
from pumps.services.system.backups.writing import DRAFT_PREFIX, BackupError, write_backup
from pumps.services.system.disk import replace_text

logger = logging.getLogger(__name__)
RETRY_AFTER = timedelta(minutes=10)
# A backup may have to wait for a long job, so it is not overdue the moment that it is due.
GRACE = timedelta(hours=1)
_NAME = "scheduled-%Y%m%d-%H%M%S.zip"
_GOOD, _FAILED = "last-backup.json", "last-failed-backup.json"


@dataclass(frozen=True)
class Attempt:
    """`detail` is what the backup holds, or why it failed."""

    at: datetime
    path: str
    detail: str = ""


@dataclass(frozen=True)
class BackupState:
    """`failed` is a failure since the last good backup."""

    good: Attempt | None
    failed: Attempt | None
    overdue: bool


def _note(name: str, attempt: Attempt) -> None:
    # Not in the database: a backup leaves that as it is, and a restore would turn the note back.
    try:
        replace_text(settings.DATA_DIR / name, json.dumps(vars(attempt), default=str))
    except OSError as error:
        logger.warning("The backup cannot be noted in %s: %s", settings.DATA_DIR / name, error)


def _noted(name: str) -> Attempt | None:
    try:
        values = json.loads((settings.DATA_DIR / name).read_text())
        return Attempt(**values | {"at": datetime.fromisoformat(values["at"])})
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _interval() -> timedelta:
    return timedelta(hours=settings.BACKUP_EVERY_HOURS)


def _scheduled() -> list[Attempt]:
    """The scheduled backups, oldest first. Other files in the folder are ignored."""
    found = []
    with suppress(OSError):
        for path in sorted(settings.BACKUP_DIR.iterdir()):
            with suppress(ValueError):
                at = datetime.strptime(path.name, _NAME).replace(tzinfo=UTC)
                # One from a clock that was wrong must not put off, or outlast, all the rest.
                if at <= timezone.now():
                    found.append(Attempt(at=at, path=str(path)))
    return found


def backup_state() -> BackupState:
    # The folder may hold a newer one that another machine's worker made.
    candidates = filter(None, [_noted(_GOOD), *_scheduled()[-1:]])
    good = max(candidates, key=lambda attempt: attempt.at, default=None)
    failed = _noted(_FAILED)
    late = good is None or timezone.now() - good.at > _interval() + GRACE
    return BackupState(
        good=good,
        failed=failed if failed and not (good and good.at > failed.at) else None,
        overdue=bool(_interval()) and late,
    )


def back_up(output: Path, progress: Progress | None = None) -> Contents:
    """Writes a backup that is not empty, and notes for the admins how that went."""
    try:
        contents = write_backup(output, progress, allow_empty=False)
    except BackupError as error:
        _note(_FAILED, Attempt(at=timezone.now(), path=str(output), detail=str(error)))
        raise
    _note(_GOOD, Attempt(at=timezone.now(), path=str(output.resolve()), detail=str(contents)))
    return contents


def _prune() -> None:
    for old in _scheduled()[: -settings.BACKUP_KEEP]:
        Path(old.path).unlink(missing_ok=True)
    # A worker that is killed part way leaves its draft behind.
    yesterday = (timezone.now() - timedelta(days=1)).timestamp()
    for draft in settings.BACKUP_DIR.glob(f"{DRAFT_PREFIX}*"):
        if draft.stat().st_mtime < yesterday:
            shutil.rmtree(draft, ignore_errors=True)


def _is_due() -> bool:
    return not any(timezone.now() - last.at < _interval() for last in _scheduled()[-1:])


class Schedule:
    """Has a worker back up when due. It prunes only after a success, so failures cost nothing."""

    def __init__(self) -> None:
        self._not_before = timezone.now()

    def back_up_if_due(self) -> None:
        if not _interval() or timezone.now() < self._not_before or not _is_due():
            return
        with locks.exclusive("backup", wait=False) as ours:
            if not ours or not _is_due():
                return
            path = settings.BACKUP_DIR / timezone.now().strftime(_NAME)
            try:
                # If this fails, so does the backup, which notes the cause.
                with suppress(OSError):
                    settings.BACKUP_DIR.mkdir(mode=0o700, exist_ok=True)
                contents = back_up(path)
                logger.info("Backed up to %s. %s", path, contents)
                _prune()
            except (BackupError, OSError) as error:
                logger.error("The scheduled backup failed. %s", error)
                self._not_before = timezone.now() + RETRY_AFTER
