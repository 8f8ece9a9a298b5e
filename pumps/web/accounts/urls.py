"""Signing in, and accounts. The features that are off by default mostly keep allauth's names."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from allauth.account import views as allauth_views
from allauth.mfa.base import views as mfa_views
from allauth.mfa.recovery_codes import views as recovery_views
from allauth.mfa.totp import views as totp_views
from django.conf import settings
from django.contrib.auth.views import LogoutView
from django.http import Http404, HttpRequest
from django.urls import URLPattern, path, re_path, reverse_lazy
from django.views.decorators.cache import never_cache

from pumps.models import AccessPolicy
from pumps.web.accounts import views


def _only_if(is_on: Callable[[], object], *patterns: URLPattern) -> list[URLPattern]:
    """Makes the pages answer 404 while their feature is off."""

    def checked(view: Any) -> Any:
        @wraps(view)
        def checked_view(request: HttpRequest, **kwargs: Any) -> Any:
            if not is_on():
                raise Http404
            return view(request, **kwargs)

        return never_cache(checked_view)

    return [URLPattern(each.pattern, checked(each.callback), name=each.name) for each in patterns]


def _page(view: Any, template: str, **options: Any) -> Any:
    return view.as_view(template_name=f"pumps/accounts/{template}.html", **options)


second_factor = _only_if(
    lambda: AccessPolicy.current().uses_second_factor,
    path("login/code/", _page(mfa_views.AuthenticateView, "code"), name="mfa_authenticate"),
    path(
        "account/confirm/",
        _page(allauth_views.ReauthenticateView, "confirm_password"),
        name="account_reauthenticate",
    ),
    path("account/second-factor/", views.second_factor, name="mfa_index"),
    path(
        "account/second-factor/set-up/",
        _page(totp_views.ActivateTOTPView, "second_factor/set_up"),
        name="mfa_activate_totp",
    ),
    path(
        "account/second-factor/remove/",
        _page(totp_views.DeactivateTOTPView, "second_factor/remove"),
        name="mfa_deactivate_totp",
    ),
    path(
        "account/second-factor/codes/",
        _page(recovery_views.ViewRecoveryCodesView, "second_factor/codes"),
        name="mfa_view_recovery_codes",
    ),
    path(
        "account/second-factor/codes/new/",
        _page(recovery_views.GenerateRecoveryCodesView, "second_factor/new_codes"),
        name="mfa_generate_recovery_codes",
    ),
)

mail = _only_if(
    lambda: settings.MAIL_IS_ON,
    path(
        "login/reset/",
        _page(allauth_views.PasswordResetView, "reset"),
        name="account_reset_password",
    ),
    path(
        "login/reset/sent/",
        _page(allauth_views.PasswordResetDoneView, "reset_sent"),
        name="account_reset_password_done",
    ),
    re_path(
        r"^login/reset/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>[^/]+)/$",
        _page(
            allauth_views.PasswordResetFromKeyView,
            "set_password",
            success_url=reverse_lazy("login"),
        ),
        name="account_reset_password_from_key",
    ),
)

provider = _only_if(
    lambda: settings.OIDC_ISSUER,
    path("login/sso/", views.start_single_sign_on, name="single_sign_on"),
    path(
        "login/<slug:provider_id>/callback/",
        views.finish_single_sign_on,
        name="openid_connect_callback",
    ),
)

off_by_default = [*second_factor, *mail, *provider]

urlpatterns = [
    path("setup/<str:token>/", views.setup, name="setup"),
    path("login/", views.SignIn.as_view(), name="login"),
    # django-allauth knows the same page by this name.
    path("login/", views.SignIn.as_view(), name="account_login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("account/password/", views.ChangePassword.as_view(), name="password"),
    path("account/tokens/", views.tokens, name="tokens"),
    path("account/tokens/<int:pk>/revoke/", views.revoke_own_token, name="token_revoke"),
    path("sites/<int:pk>/members/", views.site_members, name="site_members"),
    path("members/<int:pk>/", views.change_member, name="member_change"),
    path("demo/", views.add_demo, name="demo"),
    *off_by_default,
]
