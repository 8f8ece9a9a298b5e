"""Admin's way into a bulk edit."""

from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from pumps.models import Pump
from pumps.services.fleet.bulk_edits.previewing import begin, editable


@admin.action(
    description="Set hours, application, status, group or tariff…", permissions=["change"]
)
def edit_in_bulk(model_admin: Any, request: HttpRequest, pumps: QuerySet[Pump]) -> HttpResponse:
    pump_ids = list(pumps.values_list("pk", flat=True))
    if not editable(pump_ids, request.user):
        messages.error(request, "None of these pumps is at a site where you are a manager.")
        return redirect(request.get_full_path())
    return redirect(begin(pump_ids, user=request.user, came_from=request.get_full_path()))
