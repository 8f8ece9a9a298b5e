"""What views share: display units, paging, charts, downloads and the usual form pages."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.functional import SimpleLazyObject
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme
from django.utils.safestring import SafeString, mark_safe
from django.views.decorators.http import require_POST

from pumps.engine.inputs.units import Display
from pumps.models import Job, Role, Site
from pumps.reports.charts import svg
from pumps.services.system.disk import file_name
from pumps.services.system.jobs import Outcome


def display_for(request: HttpRequest, default: str = "us") -> Display:
    """As switched; until then, the convention of the user's first site, if there is one."""
    if not hasattr(request, "display"):
        system = request.session.get("units") if hasattr(request, "session") else None
        if system is None and hasattr(request, "user"):
            sites = Site.objects.visible_to(request.user).order_by("pk")
            system = sites.values_list("convention", flat=True).first()
        request.display = Display(system or default)  # type: ignore[attr-defined]
    display: Display = request.display  # type: ignore[attr-defined]
    return display


def context(request: HttpRequest) -> dict[str, Any]:
    return {"display": SimpleLazyObject(lambda: display_for(request))}


def back(request: HttpRequest, default: str = "fleet") -> HttpResponse:
    """To the request's `next`, if that is one of our own pages."""
    target = request.POST.get("next") or request.GET.get("next") or ""
    is_ours = target.startswith("/") and url_has_allowed_host_and_scheme(target, None)
    return redirect(target if is_ours else default)


@require_POST
def switch_units(request: HttpRequest) -> HttpResponse:
    request.session["units"] = "si" if request.POST.get("units") == "si" else "us"
    return back(request)


PAGE_SIZE = 50


def editable_sites(user: Any) -> set[int]:
    """A list across sites offers an edit only in the rows of these."""
    return set(Site.objects.visible_to(user, Role.MANAGER).values_list("pk", flat=True))


def page_of(request: HttpRequest, rows: QuerySet[Any] | list[Any]) -> Page[Any]:
    return Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))


def inline(drawing: Any, description: str) -> SafeString:
    # svg() escapes all text.
    return mark_safe(svg(drawing, description))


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
