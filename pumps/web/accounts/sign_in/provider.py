"""Takes over from django-allauth once the OpenID Connect provider has answered."""

import logging
from typing import Any, NoReturn

from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from pumps.models import SignInEvent
from pumps.services.accounts import sign_in_trail
from pumps.services.accounts.single_sign_on import SignOnError, account_for
from pumps.web.accounts.sign_in.adapters import sign_in

logger = logging.getLogger(__name__)


def deny(request: HttpRequest, reason: str) -> HttpResponse:
    sign_in_trail.record(request, SignInEvent.Kind.SSO_REFUSED, "", reason)
    messages.error(request, reason)
    return redirect("login")


def fail(request: HttpRequest, cause: object) -> HttpResponse:
    logger.warning("Single sign-on with %s failed: %r", settings.OIDC_ISSUER, cause)
    return deny(request, "Single sign-on failed. Try again; the server’s log has the cause.")


class ProviderAdapter(DefaultSocialAccountAdapter):
    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> NoReturn:
        """Signs in here: allauth's own flow writes each time, so would wait behind an import."""
        answer = sociallogin.account.extra_data
        token, details = answer.get("id_token"), answer.get("userinfo", {})
        if not token or details.get("sub") != token.get("sub"):
            raise ImmediateHttpResponse(fail(request, "no ID token for the same subject"))
        try:
            account = account_for(token | details)
        except SignOnError as error:
            raise ImmediateHttpResponse(deny(request, str(error))) from error
        if request.user.is_authenticated:
            logout(request)
        next_url = sociallogin.get_redirect_url(request)
        raise ImmediateHttpResponse(
            sign_in(request, account, step="Single sign-on", next_url=next_url)
        )

    def on_authentication_error(
        self,
        request: HttpRequest,
        provider: Any,
        error: str | None = None,
        exception: Exception | None = None,
        extra_context: Any = None,
    ) -> NoReturn:
        if request.GET.get("error") == "access_denied":
            raise ImmediateHttpResponse(deny(request, "The provider did not sign you in."))
        cause = exception or request.GET.get("error") or "this browser had not started it"
        raise ImmediateHttpResponse(fail(request, cause))
