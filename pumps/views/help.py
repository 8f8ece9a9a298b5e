"""The manual, which needs neither a sign-in nor a network."""

from django.contrib.auth.decorators import login_not_required
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from pumps.web import manual


@login_not_required
@require_safe
def help_page(request: HttpRequest, name: str = manual.FIRST_PAGE) -> HttpResponseBase:
    path = manual.files().get(name)
    if path is None:
        raise Http404("The manual has no such page.")
    if path.suffix == ".png":
        return FileResponse(path.open("rb"))
    context = {"page": manual.manual_page(name), "is_first": name == manual.FIRST_PAGE}
    return render(request, "pumps/help.html", context)
