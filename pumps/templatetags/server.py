"""The state of the server, for the first page of admin."""

from typing import Any

from django import template
from django.conf import settings

from pumps.services.system.backups.schedule import backup_state
from pumps.services.system.readiness import free_bytes, readiness

register = template.Library()


@register.inclusion_tag("admin/server_state.html")
def server_state() -> dict[str, Any]:
    return {
        "backups": backup_state(),
        "every_hours": settings.BACKUP_EVERY_HOURS,
        "kept": settings.BACKUP_KEEP,
        "checks": readiness(),
        "free_bytes": free_bytes(),
    }
