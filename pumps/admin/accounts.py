"""Accounts, groups and the task queue reach across sites, so only superusers see them."""

from typing import Any

from django.contrib import admin
from django.contrib.auth.admin import GroupAdmin, UserAdmin
from django.contrib.auth.models import Group, User
from django.http import HttpRequest
from django_tasks_db.admin import DBTaskResultAdmin
from django_tasks_db.models import DBTaskResult


class SuperusersOnly:
    """Whoever may edit an account can set its password, or make their own a superuser."""

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.is_superuser

    has_add_permission = has_change_permission = has_delete_permission = has_view_permission


class AccountAdmin(SuperusersOnly, UserAdmin[User]):
    pass


class RightsAdmin(SuperusersOnly, GroupAdmin):
    pass


class QueueAdmin(DBTaskResultAdmin):
    has_view_permission = has_delete_permission = SuperusersOnly.has_view_permission


admin.site.unregister([User, Group, DBTaskResult])
admin.site.register(User, AccountAdmin)
admin.site.register(Group, RightsAdmin)
admin.site.register(DBTaskResult, QueueAdmin)
