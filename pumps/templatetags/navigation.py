"""The links at the top of every page."""

from django import template
from django.template import Context

from pumps.web.common.navigation import Navigation, navigation

register = template.Library()


@register.simple_tag(takes_context=True)
def links(context: Context) -> Navigation:
    """A page about an error may have neither a request nor a user."""
    return navigation(
        getattr(context.get("request"), "path", ""),
        is_signed_in=bool(getattr(context.get("user"), "is_authenticated", False)),
    )
