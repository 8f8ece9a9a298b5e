"""Holds each signed-in browser to the access policy."""

import time
from typing import Any

from django.contrib import messages
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.deprecation import MiddlewareMixin
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh

from pumps.models import AccessPolicy
from pumps.web.accounts.sign_in.session import MUST_SET_UP, SEEN_AT, note_policy

# A session that was checked or noted as active so lately is not looked at again.
CHECK_EVERY_S = 60
_SETTING_UP = {"mfa_index", "mfa_activate_totp", "account_reauthenticate", "login", "logout"}


def _is_idle(seen_at: float, policy: AccessPolicy) -> bool:
    if not (policy.idle_minutes and policy.idle_timeout_since):
        return False
    last_active = max(seen_at, policy.idle_timeout_since.timestamp())
    return time.time() - last_active > policy.idle_minutes * 60


class AccessPolicyMiddleware(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        if not request.user.is_authenticated:
            return None
        session = request.session
        seen_at = session.get(SEEN_AT, 0)
        if time.time() - seen_at < CHECK_EVERY_S and not session.get(MUST_SET_UP):
            return None
        policy = AccessPolicy.current()
        if _is_idle(seen_at, policy):
            request.is_idle = True  # type: ignore[attr-defined]
            logout(request)
            messages.info(request, f"You were signed out after {policy.idle_minutes} idle minutes.")
            # htmx would put the sign-in page into a part of the present one.
            return HttpResponseClientRefresh() if "HX-Request" in request.headers else None
        if policy.idle_minutes:
            session[SEEN_AT] = time.time()
        note_policy(request, request.user, policy)
        return None

    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        if not (request.user.is_authenticated and request.session.get(MUST_SET_UP)):
            return None
        if request.resolver_match and request.resolver_match.view_name in _SETTING_UP:
            return None
        if "HX-Request" in request.headers:
            return HttpResponseClientRedirect(reverse("mfa_index"))
        return redirect("mfa_index")
