"""The access policy, the trail of sign-ins and everyone's API tokens, for superusers."""

from importlib import import_module
from typing import Any

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialToken
from axes.models import AccessFailureLog, AccessLog
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html

from pumps.admin.accounts import SuperusersOnly
from pumps.forms.conflicts import GuardedModelForm
from pumps.models import AccessPolicy, ApiToken, SignInEvent
from pumps.services.tokens import revoke_tokens
from pumps.text import counted
from pumps.web.sign_in.session import note_policy

_ONE_PAGE = {"title": "Access policy", "subtitle": None, "show_save_and_continue": False}


class NeverAddedOrDeleted(SuperusersOnly, admin.ModelAdmin[Any]):
    def has_module_permission(self, request: HttpRequest) -> bool:
        return request.user.is_superuser

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_add_permission


class ReadOnly(NeverAddedOrDeleted):
    has_change_permission = NeverAddedOrDeleted.has_add_permission


@admin.register(AccessPolicy)
class AccessPolicyAdmin(NeverAddedOrDeleted):
    form = GuardedModelForm
    radio_fields = {"site_creators": admin.VERTICAL, "second_factor": admin.VERTICAL}

    def changelist_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.change_view(request, str(AccessPolicy().pk), extra_context=_ONE_PAGE)

    def get_object(self, request: HttpRequest, *args: Any, **kwargs: Any) -> AccessPolicy:
        return AccessPolicy.current()

    def save_model(self, request: HttpRequest, obj: AccessPolicy, form: Any, change: bool) -> None:
        obj.save()
        note_policy(request, request.user, obj)


@admin.register(SignInEvent)
class TrailAdmin(ReadOnly):
    list_display = ["at", "username", "kind", "address", "detail"]
    list_display_links = None
    list_filter = ["kind", "at"]
    search_fields = ["username", "address", "detail"]

    def changelist_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.has_view_permission(request) and not AccessPolicy.current().trail_days:
            note = format_html(
                'No trail is being kept. Switch it on in the <a href="{}">access policy</a>.',
                reverse("admin:pumps_accesspolicy_changelist"),
            )
            self.message_user(request, note, messages.WARNING)
        return super().changelist_view(request, {"title": "Sign-in trail"})


@admin.register(ApiToken)
class TokenAdmin(ReadOnly):
    list_display = [
        "name",
        "user",
        "begins",
        "read_only",
        "last_used_at",
        "expires_at",
        "revoked_at",
    ]
    exclude = ["sha256"]
    list_filter = ["read_only", ("revoked_at", admin.EmptyFieldListFilter)]
    search_fields = ["name", "user__username", "begins"]
    actions = ["revoke"]

    @admin.action(description="Revoke the selected tokens", permissions=["view"])
    def revoke(self, request: HttpRequest, selected: QuerySet[ApiToken]) -> None:
        self.message_user(request, f"{counted(revoke_tokens(selected), 'token')} revoked.")


# These pages would show the keys of second factors, or tables that stay empty.
for _app in ("axes", "allauth.account", "allauth.mfa", "allauth.socialaccount"):
    import_module(f"{_app}.admin")
admin.site.unregister(
    [
        AccessFailureLog,
        AccessLog,
        Authenticator,
        EmailAddress,
        SocialAccount,
        SocialApp,
        SocialToken,
    ]
)
