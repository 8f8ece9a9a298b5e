"""What the access policy lets a page offer, and whom a user can ask for more."""

from typing import Any

from django import template

from pumps.models import Role, Site
from pumps.services.accounts import users
from pumps.services.sites import editing

register = template.Library()
MOST_ADMINS_NAMED = 3

register.filter("may_create_sites", editing.may_create_sites)


@register.filter
def may_add_pumps(user: Any) -> bool:
    return editing.may_create_sites(user) or Site.objects.visible_to(user, Role.MANAGER).exists()


@register.simple_tag
def admins_to_ask(user: Any) -> list[Any]:
    """None for an admin, or for someone who has a role already."""
    if user.is_superuser or user.memberships.exists():
        return []
    return list(users.admins()[:MOST_ADMINS_NAMED])
