"""What follows from a sign-in, a sign-out or a failure, whichever page it came by."""

import time
from typing import Any

from allauth.account.signals import password_reset
from allauth.mfa.models import Authenticator
from allauth.mfa.signals import authenticator_added, authenticator_removed
from django.contrib.auth.models import User
from django.contrib.auth.signals import user_logged_in, user_logged_out, user_login_failed
from django.dispatch import receiver
from django.http import HttpRequest

from pumps.models import AccessPolicy, SignInEvent
from pumps.services.accounts.sign_in_trail import record
from pumps.web.accounts.sign_in.session import SEEN_AT, STEPS, note_policy

Kind = SignInEvent.Kind


@receiver(user_logged_in)
def signed_in(request: HttpRequest, user: User, **signal: Any) -> None:
    request.session[SEEN_AT] = time.time()
    note_policy(request, user, AccessPolicy.current())
    record(request, Kind.SIGNED_IN, user.username, ", ".join(request.session.pop(STEPS, [])))


@receiver(user_logged_out)
def signed_out(request: HttpRequest, user: User | None, **signal: Any) -> None:
    if user:
        kind = Kind.TIMED_OUT if getattr(request, "is_idle", False) else Kind.SIGNED_OUT
        record(request, kind, user.username)


@receiver(user_login_failed)
def failed(credentials: dict[str, Any], request: HttpRequest | None = None, **signal: Any) -> None:
    kind = Kind.WRONG_PASSWORD if "password" in credentials else Kind.WRONG_CODE
    if getattr(request, "axes_locked_out", False):
        kind = Kind.LOCKED_OUT
    # An unknown username is not logged: it is often a password typed in the wrong box.
    account = User.objects.filter(username=credentials.get("username")).first()
    if account is None:
        record(request, kind, "", "No such account")
    else:
        record(request, kind, account.username, "" if account.is_active else "Deactivated")


@receiver(password_reset)
def password_set(request: HttpRequest, user: User, **signal: Any) -> None:
    record(request, Kind.PASSWORD_SET, user.username, "By a mailed link")


@receiver([authenticator_added, authenticator_removed])
def factor_changed(request: HttpRequest, user: User, authenticator: Any, **sent: Any) -> None:
    if authenticator.type == Authenticator.Type.TOTP:
        kind = Kind.FACTOR_ADDED if sent["signal"] is authenticator_added else Kind.FACTOR_REMOVED
        record(request, kind, user.username)
        note_policy(request, user, AccessPolicy.current())
