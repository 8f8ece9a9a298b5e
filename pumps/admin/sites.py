from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from pumps.admin.base import BySite, fieldsets
from pumps.forms.sites import SiteForm
from pumps.models import Assessment, CostBookEntry, Membership, Role, Site
from pumps.services import editing
from pumps.views.reports import pdf_response


class MembershipInline(BySite, admin.TabularInline[Membership, Site]):
    model = Membership
    extra = 0
    change_role = delete_role = Role.AUDITOR

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_add_permission(request, obj) and self.has_change_permission(request, obj)


@admin.register(Site)
class SiteAdmin(BySite, admin.ModelAdmin[Site]):
    form = SiteForm
    fieldsets = fieldsets(SiteForm)
    inlines = [MembershipInline]
    list_display = ["name", "convention", "currency", "tariff_per_kwh", "design_margin"]
    list_filter = ["convention", "currency"]
    search_fields = ["name"]
    actions = ["pdf"]
    delete_role = Role.AUDITOR

    def save_model(self, request: HttpRequest, obj: Site, form: Any, change: bool) -> None:
        # An admin who adds a site names its members in the inline.
        editing.save_site(obj, user=None if request.user.is_superuser else request.user)

    @admin.action(description="Download a PDF audit of the selected sites", permissions=["view"])
    def pdf(self, request: HttpRequest, sites: QuerySet[Site]) -> HttpResponse:
        return pdf_response(request, Assessment.objects.filter(site__in=sites))


@admin.register(CostBookEntry)
class CostBookAdmin(admin.ModelAdmin[CostBookEntry]):
    list_display = ["__str__", "kind", "size", "installed_usd"]
    list_filter = ["kind"]

    def save_model(self, request: HttpRequest, obj: CostBookEntry, form: Any, change: bool) -> None:
        with editing.changing_cost_book():
            obj.save()

    def delete_model(self, request: HttpRequest, obj: CostBookEntry) -> None:
        with editing.changing_cost_book():
            obj.delete()

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[CostBookEntry]) -> None:
        with editing.changing_cost_book():
            queryset.delete()
