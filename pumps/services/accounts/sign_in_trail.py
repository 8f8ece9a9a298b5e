"""Records sign-ins in the log and, if the access policy asks for it, in the trail."""

import logging
from datetime import timedelta

from django.http import HttpRequest
from django.utils import timezone

from pumps.models import AccessPolicy, SignInEvent

logger = logging.getLogger(__name__)


def record(request: HttpRequest | None, kind: str, username: str, detail: str = "") -> None:
    """`request` is None on the command line."""
    address = request.META.get("REMOTE_ADDR", "")[:45] if request else ""
    # A provider's claims may hold anything, and PostgreSQL stores no NUL.
    detail = "".join(filter(str.isprintable, detail))[:200]
    logger.info("%s: account=%r address=%r detail=%r", kind, username, address, detail)
    if AccessPolicy.current().trail_days:
        SignInEvent.objects.create(
            at=timezone.now(),
            kind=kind,
            username=username,
            address=address,
            detail=detail,
        )


def forget_old_events() -> None:
    """Switching the trail off deletes nothing."""
    if days := AccessPolicy.current().trail_days:
        old = SignInEvent.objects.filter(at__lt=timezone.now() - timedelta(days))
        if old.exists():
            old.delete()
