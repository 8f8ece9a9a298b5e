"""A user's own password, second factor and API tokens."""

from typing import Any

from allauth.mfa.models import Authenticator
from django.contrib import messages
from django.contrib.auth.views import PasswordChangeView
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from pumps.models import AccessPolicy, ApiToken, SignInEvent
from pumps.services.accounts import sign_in_trail
from pumps.services.accounts.tokens import create_token, revoke_token
from pumps.web.accounts.forms.team import PASSWORD_HELP, TokenForm
from pumps.web.common.access import posted


class ChangePassword(SuccessMessageMixin[Any], PasswordChangeView):
    template_name = "pumps/accounts/password.html"
    success_url = reverse_lazy("fleet")
    success_message = "Your password is changed."

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["new_password1"].help_text = PASSWORD_HELP
        form.fields["new_password2"].help_text = ""
        return form

    def form_valid(self, form: Any) -> HttpResponse:
        response = super().form_valid(form)
        sign_in_trail.record(self.request, SignInEvent.Kind.PASSWORD_SET, form.user.username)
        return response


def second_factor(request: HttpRequest) -> HttpResponse:
    own = {each.type: each for each in Authenticator.objects.filter(user=request.user)}
    codes = own.get(Authenticator.Type.RECOVERY_CODES)
    context = {
        "app": own.get(Authenticator.Type.TOTP),
        "codes_left": len(codes.wrap().get_unused_codes()) if codes else 0,
        "is_required": AccessPolicy.current().requires_second_factor(request.user),
    }
    return render(request, "pumps/accounts/second_factor/index.html", context)


@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    form, token = TokenForm(posted(request)), ""
    if form.is_valid():
        # No redirect: that would need the token itself kept in a cookie or the database.
        token = create_token(
            request.user,
            form.cleaned_data["name"],
            expires_at=form.expires_at,
            read_only=form.cleaned_data["read_only"],
        )
        form = TokenForm()
    own = ApiToken.objects.filter(user=request.user)  # type: ignore[misc]
    return render(
        request, "pumps/accounts/tokens.html", {"form": form, "new": token, "tokens": own}
    )


@require_POST
def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    if revoke_token(request.user, pk):
        messages.success(request, "The token is revoked.")
    else:
        messages.warning(request, "That token is already revoked, or is not yours.")
    return redirect("tokens")
