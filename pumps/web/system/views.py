"""Health checks, a user's jobs, and the manual's Markdown files as pages."""

import posixpath
import re
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import (
    FileResponse,
    Http404,
    HttpRequest,
    HttpResponse,
    HttpResponseBase,
    JsonResponse,
)
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRedirect
from markdown_it import MarkdownIt
from markdown_it.token import Token

from pumps.services.system import jobs
from pumps.services.system.backups.schedule import backup_state
from pumps.services.system.jobs import RETENTION
from pumps.services.system.readiness import database_answers, passes, readiness

# The status at which htmx stops polling.
STOP_POLLING = 286
FIRST_PAGE = "guide"


@login_not_required
@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    """Anyone may call this and `readyz`, so the cause of a failure goes only to the log."""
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


def _job_gone(request: HttpRequest) -> HttpResponse:
    messages.warning(request, "That job is no longer kept, or is not yours.")
    if "HX-Request" in request.headers:
        return HttpResponseClientRedirect(reverse("jobs"))
    return redirect("jobs")


def job_list(request: HttpRequest) -> HttpResponse:
    context = {"jobs": jobs.visible_to(request.user), "days": RETENTION.days}
    return render(request, "pumps/system/jobs/list.html", context)


def job(request: HttpRequest, pk: int) -> HttpResponse:
    if not (job := jobs.find(request.user, pk)):
        return _job_gone(request)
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
        return _job_gone(request)
    return FileResponse(BytesIO(job.file), as_attachment=True, filename=job.file_name)


class Heading(NamedTuple):
    anchor: str
    text: str


class ManualPage(NamedTuple):
    """`sections` are its headings of the second level."""

    title: str
    sections: list[Heading]
    html: str


@cache
def files() -> dict[str, Path]:
    """Pages by their path without ".md", and pictures by their whole path."""
    folder: Path = settings.MANUAL_DIR
    found = (*folder.rglob("*.md"), *folder.rglob("*.png"))
    return {path.relative_to(folder).as_posix().removesuffix(".md"): path for path in found}


def anchor_of(heading: str) -> str:
    """As GitHub makes it, so that one link serves both there and here.

    >>> anchor_of("Check the audit, and replace guessed hours")
    'check-the-audit-and-replace-guessed-hours'
    """
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _address(link: str, page: str) -> str | None:
    """None for a file of the source code, which an installation does not serve."""
    parts = urlsplit(link)
    if parts.scheme or not parts.path:
        return link
    name = posixpath.normpath(posixpath.join(posixpath.dirname(page), parts.path))
    if (name := name.removesuffix(".md")) not in files():
        return None
    return reverse("help_page", args=[name]) + (parts.fragment and f"#{parts.fragment}")


def _point_at_the_application(tokens: list[Token], page: str) -> None:
    is_served = True
    for token in tokens:
        if token.type == "image":
            token.attrs["src"] = _address(str(token.attrs["src"]), page) or ""
        elif token.type == "link_open":
            address = _address(str(token.attrs["href"]), page)
            token.attrs["href"], is_served = address or "", address is not None
        if token.type in ("link_open", "link_close"):
            token.hidden = not is_served


@cache
def manual_page(name: str) -> ManualPage:
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = parser.parse(files()[name].read_text(encoding="utf-8"))
    headings: list[tuple[str, Heading]] = []
    for index, token in enumerate(tokens):
        if token.type == "heading_open":
            text = "".join(child.content for child in tokens[index + 1].children or ())
            token.attrs["id"] = anchor_of(text)
            headings.append((token.tag, Heading(anchor_of(text), text)))
        # The content security policy allows no inline style.
        if token.attrs.pop("style", "") == "text-align:right":
            token.attrs["class"] = "num"
        # What scrolls sideways must be within reach of the keyboard.
        if token.type in ("table_open", "fence"):
            token.attrs["tabindex"] = 0
        _point_at_the_application(token.children or [], name)
    return ManualPage(
        title=headings[0][1].text,
        sections=[heading for tag, heading in headings if tag == "h2"],
        html=parser.renderer.render(tokens, parser.options, {}),
    )


@login_not_required
@require_safe
def help_page(request: HttpRequest, name: str = FIRST_PAGE) -> HttpResponseBase:
    path = files().get(name)
    if path is None:
        raise Http404("The manual has no such page.")
    if path.suffix == ".png":
        return FileResponse(path.open("rb"))
    context = {"page": manual_page(name), "is_first": name == FIRST_PAGE}
    return render(request, "pumps/system/help.html", context)
