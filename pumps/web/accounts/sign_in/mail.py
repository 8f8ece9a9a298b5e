"""Mails the link with which someone sets their password: an invitation, or a reset."""

import logging
from typing import Any

from allauth.account.adapter import get_adapter
from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.tokens import default_token_generator
from django.http import HttpRequest
from django.urls import reverse

from pumps.models import SignInEvent
from pumps.services.accounts import sign_in_trail
from pumps.services.accounts.single_sign_on import signs_in_by_provider_only

logger = logging.getLogger(__name__)


def may_get_link(account: Any) -> bool:
    """Not for single sign-on users: a password would outlast their access at the provider."""
    return bool(account.is_active and account.email and not signs_in_by_provider_only(account))


def send_link(request: HttpRequest, account: Any, template: str) -> bool:
    """False if the mail server did not take it. Call it outside a transaction, as it is slow."""
    adapter = get_adapter(request)
    key = f"{user_pk_to_url_str(account)}-{default_token_generator.make_token(account)}"
    context = {
        "account": account,
        "link": adapter.get_reset_password_from_key_url(key),
        "days": settings.PASSWORD_RESET_TIMEOUT // (24 * 3600),
        "sign_in_url": request.build_absolute_uri(reverse("login")),
        "provider": settings.OIDC_NAME,
    }
    try:
        adapter.send_mail(f"pumps/accounts/mail/{template}", account.email, context)
    except (OSError, ValueError) as error:
        logger.error("Mail to %r was not sent: %r", account.email, error)
        return False
    sign_in_trail.record(request, SignInEvent.Kind.LINK_SENT, account.username, account.email)
    return True


def invite(request: HttpRequest, account: Any) -> None:
    """Sends the link, and tells the admin whether it went."""
    if not may_get_link(account):
        messages.warning(
            request,
            f"No link goes to {account}: the account is deactivated, has no mail address, or uses "
            "single sign-on only.",
        )
    elif send_link(request, account, "reset" if account.has_usable_password() else "invitation"):
        messages.success(request, f"A link to set a password is sent to {account.email}.")
    else:
        messages.error(
            request,
            f"The mail to {account.email} could not be sent; the server’s log has the cause. "
            "Send it again from Users in admin.",
        )
