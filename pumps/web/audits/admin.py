"""Issued audits, which nobody can add, change or delete here."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from pumps.models import IssuedAudit
from pumps.web.common.admin import ReadOnlyMixin

_LISTED = ("number", "site_name", "issued_at", "issuer_name", "pump_count", "downloads")


@admin.register(IssuedAudit)
class IssuedAuditAdmin(ReadOnlyMixin, admin.ModelAdmin[IssuedAudit]):
    list_display = _LISTED
    list_filter = ["issued_at", ("site", admin.EmptyFieldListFilter)]
    search_fields = ["number", "site_name", "sha256"]
    fields = [*_LISTED, "supersedes", "reason", "engine_version", "sha256", "notices"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[IssuedAudit]:
        return IssuedAudit.objects.light().visible_to(request.user)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def downloads(self, audit: IssuedAudit) -> str:
        urls = audit.get_absolute_url(), reverse("audit_data", args=[audit.pk])
        return format_html('<a href="{}">PDF</a> · <a href="{}">Data</a>', *urls)
