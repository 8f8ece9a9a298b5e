"""The fleet as a file that imports again, and the blank sheet."""

import tempfile

from django.contrib import messages
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone

from pumps.files.errors import Refusal
from pumps.files.writers import csv_chunks, template_header, template_xlsx
from pumps.services.exporting import FORMATS, write_export
from pumps.views.display import display_for
from pumps.views.fleet import fleet_view
from pumps.views.reports import attachment


def template(request: HttpRequest) -> HttpResponse:
    units = display_for(request).system
    if request.GET.get("format") == "csv":
        file_format, data = "csv", b"".join(csv_chunks([template_header(units)]))
    else:
        file_format, data = "xlsx", template_xlsx(units)
    headers = attachment(f"pumpaudit template {units}", file_format)
    return HttpResponse(data, FORMATS[file_format], headers=headers)


def fleet_export(request: HttpRequest, file_format: str) -> HttpResponseBase:
    """Of the view that the query string asks for; with none, of all that the user may see."""
    if file_format not in FORMATS:
        raise Http404
    try:
        return _export(request, file_format)
    except Refusal as refusal:
        messages.error(request, f"Nothing is exported. {refusal}")
        return redirect(f"{reverse('fleet')}?{request.GET.urlencode()}")


def _export(request: HttpRequest, file_format: str) -> HttpResponseBase:
    view = fleet_view(request)
    if view.mixed or not view.filters.is_valid():
        raise Refusal(str(view.mixed or "A filter is not understood."))
    # Written whole before any of it is sent, so that a failure cannot pass for a short fleet.
    file = tempfile.TemporaryFile()  # noqa: SIM115
    write_export(
        view.rows,
        file,
        file_format=file_format,
        units=display_for(request).system,
        ranked_by=None if view.sort else view.by,
    )
    file.seek(0)
    name = f"pumps-{timezone.localdate()}.{file_format}"
    return FileResponse(file, as_attachment=True, filename=name, content_type=FORMATS[file_format])
