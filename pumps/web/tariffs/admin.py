from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html_join

from pumps.engine.explain.tariff_wording import charges_of
from pumps.models import Tariff
from pumps.services.sites import recomputing
from pumps.web.common.admin import JobRedirectAdmin, SiteAccessMixin, fieldsets, if_edited
from pumps.web.tariffs.forms import TariffForm


@admin.register(Tariff)
class TariffAdmin(SiteAccessMixin, JobRedirectAdmin):
    """Tariffs are added, and their prices edited, on their site's pages."""

    form = TariffForm
    fieldsets = [*fieldsets(TariffForm), ("Charges", {"fields": ["site", "terms"]})]
    readonly_fields = ["site", "terms"]
    list_display = ["name", "site", "currency", "starts_on", "ends_on", "is_in_use"]
    list_select_related = ["site"]
    search_fields = ["name", "site__name"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def get_fieldsets(self, request: HttpRequest, obj: Tariff | None = None) -> Any:
        if self.has_change_permission(request, obj):
            return self.fieldsets
        return [(None, {"fields": ["name", "starts_on", "ends_on", "currency", "site", "terms"]})]

    @admin.display(description="Terms")
    def terms(self, tariff: Tariff) -> str:
        return format_html_join("", "{}: {}<br>", charges_of(tariff.record))

    @if_edited
    def save_model(self, request: HttpRequest, obj: Tariff, form: Any, change: bool) -> None:
        self.redirect_if_job(request, recomputing.save_tariff(obj, user=request.user))

    def delete_model(self, request: HttpRequest, obj: Tariff) -> None:
        self.redirect_if_job(request, recomputing.save_tariff(obj, user=request.user, deletes=True))

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[Tariff]) -> None:
        for tariff in queryset.order_by("site"):
            self.delete_model(request, tariff)
