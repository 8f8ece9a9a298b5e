"""The steps that the imports of fleets, logs and meter files share."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from pumps.files.errors import FileError, has_options, without_options
from pumps.files.fleet.reading import FleetSource
from pumps.files.logs.columns import LogSource
from pumps.models import Upload
from pumps.services.imports import uploads
from pumps.services.imports.questions import Trial
from pumps.services.system import jobs
from pumps.text import counted
from pumps.web.common.access import posted
from pumps.web.imports.forms.columns import ColumnsForm

View = Callable[..., HttpResponse]
_MOST_MESSAGES = 10


def with_upload(kind: str, start: str) -> Callable[[View], View]:
    """Passes the view the user's own upload. Someone else's is treated as missing."""

    def decorate(view: View) -> View:
        @wraps(view)
        def wrapped(request: HttpRequest, pk: int) -> HttpResponse:
            if upload := uploads.find(pk, kind, user=request.user):
                return view(request, upload)
            if "HX-Request" in request.headers:  # A late update, after the import has finished.
                return HttpResponse(status=204)
            messages.info(request, "That file is imported already, or is no longer kept.")
            return redirect(start)

        return wrapped

    return decorate


def error_texts(error: FileError) -> list[str]:
    texts = [without_options(text).removesuffix(".") + "." for text in error.messages]
    more = len(texts) - _MOST_MESSAGES
    return texts[:_MOST_MESSAGES] + ([f"And {counted(more, 'more problem')}."] if more > 0 else [])


def redirect_with_errors(request: HttpRequest, error: FileError, *to: Any) -> HttpResponse:
    for text in error_texts(error):
        messages.error(request, text)
    return redirect(*to)


def confirm_step(
    request: HttpRequest, upload: Upload, work: Any, list_route: str, **arguments: Any
) -> HttpResponse:
    """Stores the upload, now or by a job. An error leads back to the preview."""
    size = 0
    with suppress(ValueError):  # As the preview counted it, which spares reading the file here.
        size = int(request.POST.get("size", ""))
    arguments |= {"upload_id": upload.pk, "choices": upload.choices}
    title = f"Import of {upload.name}"
    try:
        done = jobs.run_or_start(work, arguments, pumps=size, user=request.user, title=title)
    except FileError as error:
        messages.error(request, "Nothing is imported.")
        return redirect_with_errors(request, error, request.path)
    except jobs.Failure as failure:
        # The form was sent twice, and the first has just been stored.
        messages.error(request, str(failure))
        return redirect(list_route)
    if isinstance(done, jobs.Outcome):
        messages.success(request, done.message)
    return redirect(done)


def trial_errors(trial: Trial[Any]) -> list[str]:
    """The trial's errors, without those that an open question on the page will settle."""
    faults = trial.error.messages if trial.error else []
    return error_texts(
        FileError(*(each for each in faults if not (trial.unanswered and each.hints)))
    )


def preview_again(request: HttpRequest) -> HttpResponse:
    """Shows the preview with the new answers. Nothing is saved before the user has seen it."""
    if "update" not in request.POST:
        messages.info(request, "The preview now follows your answers. Check it, and save.")
    return redirect(request.path)


def fatal_errors(opening: Callable[[], object]) -> list[str]:
    """The errors of opening a file, unless an option on the next page can solve them."""
    try:
        opening()
    except FileError as error:
        if not any(map(has_options, error.messages)):
            return error_texts(error)
    return []


def columns_step(
    request: HttpRequest,
    upload: Upload,
    opening: Callable[[], FleetSource | LogSource],
    make_form: Callable[..., ColumnsForm],
    context: dict[str, Any],
) -> HttpResponse:
    """`context` has the names of the routes that come before and after: `start` and `preview`."""
    source, faults = None, []
    try:
        source = opening()
    except FileError as error:
        faults = error_texts(error)
    choices, is_remembered = dict(upload.choices), False
    if source and "mapping" not in choices:
        choices["mapping"] = uploads.remembered(upload.user_id, upload.kind, source.table.labels)
        is_remembered = bool(choices["mapping"])
    if "column" in request.GET:
        return _one_row(request, make_form(request.GET, source=source, choices=choices))
    form = make_form(posted(request), source=source, choices=choices)
    if form.is_valid():
        uploads.choose(upload, form.chosen)
        if source is None or form.changes_table:
            return redirect(request.path)
        uploads.remember(upload, source.table.labels)
        return redirect(context["preview"], upload.pk)
    # An error may have sent the user back here, to a setting that is usually folded away.
    form.unfolded = bool(faults or messages.get_messages(request))
    context |= {
        "upload": upload,
        "form": form,
        "source": source,
        "faults": faults,
        "is_remembered": is_remembered,
        "notices": list(map(without_options, source.notices.messages())) if source else [],
    }
    return render(request, "pumps/imports/columns.html", context)


def _one_row(request: HttpRequest, form: ColumnsForm) -> HttpResponse:
    """Renders one column's row again, with the units of the field that was just chosen."""
    for column in form.columns:
        if str(column.index) == request.GET["column"]:
            context = {"row": form.row(column), "form": form}
            return render(request, "pumps/imports/column.html", context)
    raise Http404
