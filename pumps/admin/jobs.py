"""For an admin page whose change may be left to a job."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from pumps.models import Job
from pumps.services.jobs import Outcome


class LeadsToJob(admin.ModelAdmin[Any]):
    """Shows the job's page in place of admin's word that the change is stored."""

    def follow(self, request: HttpRequest, done: Job | Outcome) -> None:
        if isinstance(done, Job):
            request.started_job = done  # type: ignore[attr-defined]

    def _led(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        job = getattr(request, "started_job", None)
        return redirect(job) if job else response

    def message_user(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        if not getattr(request, "started_job", None):
            super().message_user(request, *args, **kwargs)

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return self._led(request, super().changeform_view(request, *args, **kwargs))

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return self._led(request, super().delete_view(request, *args, **kwargs))

    def changelist_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return self._led(request, super().changelist_view(request, *args, **kwargs))
