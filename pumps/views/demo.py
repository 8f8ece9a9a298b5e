"""The page that loads or removes the demo."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from pumps.services import demo
from pumps.text import counted, listed


def demo_page(request: HttpRequest) -> HttpResponse:
    context = {
        "loaded": demo.loaded_sites(request.user),
        "is_whole": demo.is_whole(request.user),
    }
    return render(request, "pumps/demo.html", context)


@require_POST
def remove(request: HttpRequest) -> HttpResponse:
    removed = demo.remove_demo(request.user)
    if not removed:
        messages.info(request, "There is no demo that you may remove.")
        return redirect("demo_page")
    said = f"The demo is removed: {counted(sum(len(each.pump_ids) for each in removed), 'pump')}."
    if kept := [each.site.name for each in removed if each.holds_more]:
        said += f" Kept, for what you added there: {listed(kept)}."
    messages.success(request, said)
    return redirect("fleet")
