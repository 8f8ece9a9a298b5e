from io import BytesIO

from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase, JsonResponse
from django.urls import reverse
from ninja import Query, Router

from pumps.engine.explain.documents import Document
from pumps.models import Job
from pumps.services.pump.records import values_of
from pumps.services.system import jobs
from pumps.web.common.api import outputs
from pumps.web.common.api.errors import responses
from pumps.web.common.api.inputs import Paging

router = Router(tags=["Jobs"])


def _document(job: Job) -> Document:
    names = ("id", "title", "status", "message", "created_at", "finished_at", "result")
    return {
        **values_of(job, names),
        "percent": jobs.percent(job),
        "file_url": reverse("api:get_job_file", args=[job.pk]) if job.file_name else None,
    }


def accepted(job: Job) -> JsonResponse:
    headers = {"Location": reverse("api:get_job", args=[job.pk])}
    return JsonResponse(_document(job), status=202, headers=headers)


def _find(request: HttpRequest, pk: int) -> Job:
    if job := jobs.find(request.user, pk):
        return job
    raise Http404


@router.get("/jobs", response=responses(ok=outputs.Jobs))
def list_jobs(request: HttpRequest, paging: Query[Paging]) -> HttpResponseBase:
    """Your own, newest first."""
    own = jobs.visible_to(request.user)
    return JsonResponse(paging.document(len(own), jobs=[*map(_document, paging.of(own))]))


@router.get("/jobs/{int:job_id}", response=responses(ok=outputs.JobOut))
def get_job(request: HttpRequest, job_id: int) -> HttpResponseBase:
    """`status` is queued, running, done or failed."""
    return JsonResponse(_document(_find(request, job_id)))


@router.get("/jobs/{int:job_id}/file", response=responses(ok=None))
def get_job_file(request: HttpRequest, job_id: int) -> HttpResponseBase:
    """The file that the job made."""
    job = _find(request, job_id)
    if not job.file_name:
        raise Http404
    return FileResponse(BytesIO(job.file), as_attachment=True, filename=job.file_name)
