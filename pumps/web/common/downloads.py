from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.http import content_disposition_header

from pumps.models import Job
from pumps.services.system.disk import file_name
from pumps.services.system.jobs import Outcome


def _headers(name: str) -> dict[str, str]:
    return {"Content-Disposition": content_disposition_header(True, name) or ""}


def attachment(name: str, ending: str) -> dict[str, str]:
    return _headers(file_name(name, ending))


def file_response(made: Outcome, content_type: str) -> HttpResponse:
    return HttpResponse(made.file, content_type, headers=_headers(made.file_name))


def file_or_job(request: HttpRequest, made: Job | Outcome, content_type: str) -> HttpResponse:
    """The file, or the page of the job that will make it."""
    if isinstance(made, Job):
        return redirect(made)
    for notice in made.notices:
        messages.warning(request, notice)
    return file_response(made, content_type)
