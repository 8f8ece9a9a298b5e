"""What a monitor asks of the server. Anyone may ask, so causes go to the log alone."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache

from pumps.services.system.backups.schedule import backup_state
from pumps.services.system.readiness import database_answers, passes, readiness


@login_not_required
@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    if passes(database_answers):
        return HttpResponse("ok", content_type="text/plain")
    return HttpResponse("The database does not answer.", content_type="text/plain", status=503)


@login_not_required
@never_cache
def readyz(request: HttpRequest) -> HttpResponse:
    checks = readiness()
    ready = all(checks.values())
    # A late backup needs a person, but is no reason to send users to another server.
    answer = {"ready": ready, **checks, "backup_overdue": backup_state().overdue}
    return JsonResponse(answer, status=200 if ready else 503)
