"""What views share: display units, paging, charts, downloads and the usual form pages."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme
from django.utils.safestring import SafeString, mark_safe
from django.views.decorators.http import require_POST

from pumps.engine.inputs.units import Display
from pumps.files.formats.csv_output import csv_chunks
from pumps.models import Job, Site
from pumps.reports.audit import Report
from pumps.reports.charts import svg
from pumps.services.history import archive
from pumps.services.system.disk import file_name
from pumps.services.system.jobs import Outcome

PAGE_SIZE = 50
RESTORABLE = "It can be restored from its site’s history."


def display_for(request: HttpRequest, default: str = "us") -> Display:
    """The units that the user has switched to, or else those of their first site."""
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


def redirect_with_query(request: HttpRequest, route: str, *args: Any) -> HttpResponse:
    """Redirects to a route, and keeps the request's query string."""
    return redirect(reverse(route, args=args, query=request.GET))


def page_of(
    request: HttpRequest, rows: QuerySet[Any] | list[Any], size: int = 0, count: int | None = None
) -> Page[Any]:
    """A `count` that is known already spares a query."""
    paginator = Paginator(rows, size or PAGE_SIZE)
    if count is not None:
        paginator.count = count
    return paginator.get_page(request.GET.get("page"))


def form_page(request: HttpRequest, form: BaseForm, title: str, **context: Any) -> HttpResponse:
    """Takes `parent` (to link back to), `lead`, `submit`, `copy_url` and `delete_url`."""
    return render(request, "pumps/common/form_page.html", {"form": form, "title": title, **context})


def confirm_delete(
    request: HttpRequest,
    parent: object,
    title: str,
    consequence: str,
    form: BaseForm | None = None,
    *,
    rows: QuerySet[Any] | None = None,
    repricing: str = "",
) -> HttpResponse:
    """Given the `rows` that are to be deleted, it lists all that goes with them."""
    goes = [] if rows is None else archive.in_words(archive.contents(rows))
    context = {"parent": parent, "title": title, "consequence": consequence, "form": form}
    context |= {"goes": goes, "repricing": repricing}
    return render(request, "pumps/common/delete.html", context)


def inline_chart(drawing: Any, description: str) -> SafeString:
    """As an <svg> element. `svg` escapes all text."""
    return mark_safe(svg(drawing, description))


def _headers(name: str) -> dict[str, str]:
    return {"Content-Disposition": content_disposition_header(True, name) or ""}


def attachment(name: str, ending: str) -> dict[str, str]:
    return _headers(file_name(name, ending))


def csv_response(rows: Iterable[list[Any]], name: str) -> HttpResponse:
    headers = attachment(name, "csv")
    return HttpResponse(csv_chunks(rows), "text/csv; charset=utf-8", headers=headers)


def pdf_download(pdf: bytes, name: str) -> HttpResponse:
    return HttpResponse(pdf, "application/pdf", headers=attachment(name, "pdf"))


def report_download(request: HttpRequest, report: Report, name: str) -> HttpResponse:
    """Its notices show on the user's next page."""
    for notice in report.notices:
        messages.warning(request, notice)
    return pdf_download(report.pdf, name)


def file_response(made: Outcome, content_type: str) -> HttpResponse:
    return HttpResponse(made.file, content_type, headers=_headers(made.file_name))


def file_or_job(request: HttpRequest, made: Job | Outcome, content_type: str) -> HttpResponse:
    """The file, or the page of the job that will make it."""
    if isinstance(made, Job):
        return redirect(made)
    for notice in made.notices:
        messages.warning(request, notice)
    return file_response(made, content_type)
