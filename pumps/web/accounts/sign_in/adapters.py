"""Pumpaudit's changes to django-allauth's sign-in."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.utils import perform_login
from django.http import HttpRequest, HttpResponse

from pumps.models import AccessPolicy
from pumps.web.accounts.sign_in.session import STEPS

# By allauth's template. Its other messages say only what the next page shows.
_MESSAGES = {
    "account/messages/password_changed.txt": "Your password is set. Sign in with it.",
    "mfa/messages/totp_activated.txt": "Your second factor is set up.",
    "mfa/messages/totp_deactivated.txt": "Your second factor is removed.",
}


def sign_in(request: HttpRequest, user: Any, *, step: str, next_url: str | None) -> HttpResponse:
    """For a user who has passed a first step. Asks for their second factor, if they have one."""
    request.session[STEPS] = [step]
    response: HttpResponse = perform_login(request, user, redirect_url=next_url)
    return response


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def get_login_stages(self) -> list[str]:
        is_on = AccessPolicy.current().uses_second_factor
        return ["allauth.mfa.stages.AuthenticateStage"] if is_on else []

    def add_message(
        self, request: HttpRequest, level: int, message_template: str = "", *args: Any, **more: Any
    ) -> None:
        if text := more.get("message") or _MESSAGES.get(message_template):
            super().add_message(request, level, message=text)

    def set_password(self, user: Any, password: str) -> None:
        # Only this column: an admin may have deactivated the account while the write waited.
        user.set_password(password)
        user.save(update_fields=["password"])
