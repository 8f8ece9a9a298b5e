"""Applies the access policy to each session: its idle timeout and its second factor."""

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
from pumps.services.accounts.users import must_set_up

# When it last opened a page, in seconds since 1970. Updated only while there is an idle timeout.
SEEN_AT = "seen_at"
# True while second factors are switched on. The account menu reads it.
OFFERS_FACTOR = "offers_second_factor"
# True while its user is required to have a second factor, and has none.
MUST_SET_UP = "must_set_up_second_factor"
# The steps of a sign-in that is under way, in words for the trail.
STEPS = "sign_in_steps"


def note_policy(request: HttpRequest, user: Any, policy: AccessPolicy) -> None:
    """Copies the policy's flags into the session. Only changes, since each saves the session."""
    notes = {OFFERS_FACTOR: policy.uses_second_factor, MUST_SET_UP: must_set_up(user, policy)}
    for key, value in notes.items():
        if request.session.get(key, False) != value:
            request.session[key] = value


# A session that was seen this recently skips the policy check.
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
