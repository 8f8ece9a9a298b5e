"""The fleet as a file that imports again, and the blank sheet."""

import io
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.utils import timezone

from pumps.files.errors import FileError
from pumps.files.export.writers import template_header, template_xlsx
from pumps.files.formats.csv_output import csv_chunks
from pumps.services.imports.exporting import FORMATS, write_export
from pumps.services.results.assessments import Progress
from pumps.services.system import jobs
from pumps.web.common.pages import attachment, display_for, file_or_job, redirect_with_query
from pumps.web.fleet.views import FleetView, fleet_view


def template(request: HttpRequest) -> HttpResponse:
    units = display_for(request).system
    if request.GET.get("format") == "csv":
        file_format, data = "csv", b"".join(csv_chunks([template_header(units)]))
    else:
        file_format, data = "xlsx", template_xlsx(units)
    headers = attachment(f"pumpaudit template {units}", file_format)
    return HttpResponse(data, FORMATS[file_format], headers=headers)


def fleet_export(request: HttpRequest, file_format: str) -> HttpResponse:
    """Exports the view that the query string asks for, or else all that the user may see."""
    if file_format not in FORMATS:
        raise Http404
    try:
        return _export(request, file_format)
    except FileError as error:
        messages.error(request, f"Nothing is exported. {error}")
        return redirect_with_query(request, "fleet")


def _export(request: HttpRequest, file_format: str) -> HttpResponse:
    view, units = _checked_view(request.user, request.GET), display_for(request).system
    made = jobs.run_or_start(
        _write,
        {"query": request.GET.urlencode(), "file_format": file_format, "units": units},
        pumps=view.rows.count(),
        user=request.user,
        title=f"Export to {file_format}",
        site_ids=view.rows.order_by().values_list("site", flat=True).distinct(),
    )
    return file_or_job(request, made, FORMATS[file_format])


@jobs.work("export_fleet", errors=(FileError,), explain="Nothing is exported. {}".format)
def _write(
    user: Any, progress: Progress | None, *, query: str, file_format: str, units: str
) -> jobs.Outcome:
    """Written whole before any of it is sent, so that a failure cannot pass for a short fleet."""
    view, output = _checked_view(user, QueryDict(query)), io.BytesIO()
    by = None if view.sort else view.by
    write_export(
        view.rows, output, file_format=file_format, units=units, ranked_by=by, progress=progress
    )
    name = f"pumps-{timezone.localdate()}.{file_format}"
    return jobs.Outcome("The export is ready.", file_name=name, file=output.getvalue())


def _checked_view(user: Any, query: QueryDict) -> FleetView:
    view = fleet_view(user, query)
    if view.mixed or not view.filters.is_valid():
        raise FileError(str(view.mixed or "A filter is not understood."))
    return view
