"""A user's jobs: their list, one job's progress, and the file that it made."""

from io import BytesIO

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRedirect

from pumps.services.system import jobs
from pumps.services.system.jobs import RETENTION

# The status at which htmx stops polling.
STOP_POLLING = 286


def _gone(request: HttpRequest) -> HttpResponse:
    messages.warning(request, "That job is no longer kept, or is not yours.")
    if "HX-Request" in request.headers:
        return HttpResponseClientRedirect(reverse("jobs"))
    return redirect("jobs")


def job_list(request: HttpRequest) -> HttpResponse:
    context = {"jobs": jobs.visible_to(request.user), "days": RETENTION.days}
    return render(request, "pumps/system/jobs/list.html", context)


def job(request: HttpRequest, pk: int) -> HttpResponse:
    if not (job := jobs.find(request.user, pk)):
        return _gone(request)
    context = {"job": job, "percent": jobs.percent(job)}
    if "HX-Request" not in request.headers:
        return render(request, "pumps/system/jobs/job.html", context)
    response = render(
        request,
        "pumps/system/jobs/state.html",
        context,
        status=STOP_POLLING if job.finished else 200,
    )
    # Or the Back button could show this part in place of the page.
    response["Cache-Control"] = "no-store"
    return response


def job_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    job = jobs.find(request.user, pk)
    if not job or not job.file_name:
        return _gone(request)
    return FileResponse(BytesIO(job.file), as_attachment=True, filename=job.file_name)
