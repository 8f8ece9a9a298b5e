"""django-allauth's forms, held to Pumpaudit's lock-out and put in its words."""

from typing import Any

from allauth.account.forms import ReauthenticateForm, ResetPasswordForm, ResetPasswordKeyForm
from allauth.core import context
from allauth.mfa import app_settings as mfa_settings
from allauth.mfa.base.forms import AuthenticateForm
from allauth.mfa.base.internal.flows import check_rate_limit
from allauth.mfa.models import Authenticator
from axes.handlers.proxy import AxesProxyHandler
from django import forms
from django.contrib.auth.models import User
from django.contrib.auth.signals import user_login_failed
from django.http import HttpRequest
from django.utils import timezone

from pumps.web.accounts.forms.team import PASSWORD_HELP
from pumps.web.accounts.sign_in.mail import may_get_link, send_link
from pumps.web.accounts.sign_in.session import STEPS


def _reword(field: forms.Field, label: str, help_text: str = "") -> None:
    field.label, field.help_text = label, help_text
    field.widget.attrs.pop("placeholder", None)


class CodeForm(AuthenticateForm):
    """A wrong code counts towards the lock-out as a wrong password does."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _reword(self.fields["code"], "Code", "Without your phone, use one of your recovery codes.")
        self.fields["code"].widget.attrs.update(autofocus=True, inputmode="numeric")

    def clean_code(self) -> str:
        request, credentials = context.request, {"username": self.user.username}
        code = "".join(self.cleaned_data["code"].split())
        if not AxesProxyHandler.is_allowed(request, credentials):
            request.axes_locked_out = True
        elif self._accepts(code):
            return code
        user_login_failed.send(sender=__name__, credentials=credentials, request=request)
        raise forms.ValidationError("That code is wrong, or has been used.")

    def _accepts(self, code: str) -> bool:
        # The lock-out goes by address. This limit holds for the account, from all addresses.
        clear_failures = check_rate_limit(self.user)
        self.is_recovery = len(code) == mfa_settings.RECOVERY_CODE_DIGITS
        kind = Authenticator.Type.RECOVERY_CODES if self.is_recovery else Authenticator.Type.TOTP
        self.authenticator = Authenticator.objects.filter(user=self.user, type=kind).first()
        if not (self.authenticator and self.authenticator.wrap().validate_code(code)):
            return False
        clear_failures()
        return True

    def save(self) -> None:
        Authenticator.objects.filter(pk=self.authenticator.pk).update(last_used_at=timezone.now())
        session = context.request.session
        session[STEPS] = [*session.get(STEPS, []), "recovery code" if self.is_recovery else "code"]


class ConfirmPasswordForm(ReauthenticateForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _reword(self.fields["password"], "Password")
        self.fields["password"].widget.attrs["autofocus"] = True


class AskForLinkForm(ResetPasswordForm):
    """Answers alike for every address, so that it tells nobody who has an account."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _reword(self.fields["email"], "Mail address")

    def clean_email(self) -> str:
        return str(self.cleaned_data["email"])

    def save(self, request: HttpRequest, **kwargs: Any) -> None:
        for account in User.objects.filter(email__iexact=self.cleaned_data["email"]):
            if may_get_link(account):
                send_link(request, account, "reset")


class SetPasswordForm(ResetPasswordKeyForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _reword(self.fields["password1"], "New password", PASSWORD_HELP)
        _reword(self.fields["password2"], "New password confirmation")

    def clean(self) -> Any:
        if not may_get_link(self.user):
            raise forms.ValidationError("This link no longer works. Ask an admin.")
        return super().clean()
