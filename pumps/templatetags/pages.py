"""Tags and filters for the parts of pages that look up their own data."""

from typing import Any

from django import template
from django.conf import settings
from django.template import Context

from pumps.models import Role, Site
from pumps.services.accounts import users
from pumps.services.plans.portfolio import attention_reason
from pumps.services.sites import editing
from pumps.services.system.backups.schedule import backup_state
from pumps.services.system.readiness import free_bytes, readiness
from pumps.web.common import help, outlook, work_cells
from pumps.web.common.navigation import Navigation, navigation

MOST_ADMINS_NAMED = 3

register = template.Library()
register.filter("may_create_sites", editing.may_create_sites)
register.filter("attention_reason", attention_reason)
register.filter("page_url", work_cells.page_url)
register.filter("gist", work_cells.gist)
register.filter("grade_badge", outlook.badge)
register.simple_tag(outlook.bar, name="outlook_bar")
register.simple_tag(outlook.saving, name="outlook_saving")
register.simple_tag(outlook.legend, name="outlook_legend")


@register.simple_tag(takes_context=True)
def links(context: Context) -> Navigation:
    """A page about an error may have neither a request nor a user."""
    return navigation(
        getattr(context.get("request"), "path", ""),
        is_signed_in=bool(getattr(context.get("user"), "is_authenticated", False)),
    )


@register.simple_tag(takes_context=True)
def help_url(context: Context) -> str:
    match = getattr(context.get("request"), "resolver_match", None)
    return help.help_url(getattr(match, "url_name", "") or "")


@register.filter
def may_add_pumps(user: Any) -> bool:
    return editing.may_create_sites(user) or Site.objects.visible_to(user, Role.MANAGER).exists()


@register.simple_tag
def admins_to_ask(user: Any) -> list[Any]:
    """Empty for an admin, or for someone who has a role already."""
    if user.is_superuser or user.memberships.exists():
        return []
    return list(users.admins()[:MOST_ADMINS_NAMED])


@register.inclusion_tag("admin/server_state.html")
def server_state() -> dict[str, Any]:
    return {
        "backups": backup_state(),
        "every_hours": settings.BACKUP_EVERY_HOURS,
        "retained": settings.BACKUP_KEEP,
        "most_mb": settings.BACKUP_MOST_MB,
        "checks": readiness(),
        "free_bytes": free_bytes(),
    }
