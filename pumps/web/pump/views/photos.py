"""Showing, adding and deleting a pump's photos."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import cache_control

from pumps.models import Pump
from pumps.models.pump import Photo
from pumps.services.pump.editing import add_photos
from pumps.web.common.access import atomic_post, find, find_to_edit, posted
from pumps.web.pump.forms.photos import PhotosForm
from pumps.web.pump.views.edits import confirm_delete


@cache_control(private=True, no_cache=True)
def photo(request: HttpRequest, pk: int, size: str = "image") -> HttpResponse:
    return HttpResponse(bytes(getattr(find(request, Photo, pk), size)), content_type="image/jpeg")


@atomic_post
def add(request: HttpRequest, pk: int) -> HttpResponse:
    pump = find_to_edit(request, Pump, pk)
    form = PhotosForm(posted(request), request.FILES or None, pump=pump)
    if form.is_valid():
        add_photos(pump, form.cleaned_data["photos"], timezone.localdate())
        return redirect(f"{pump.get_absolute_url()}#photos")
    return render(
        request,
        "pumps/common/form_page.html",
        {"form": form, "parent": pump, "title": "Add photos"},
    )


@atomic_post
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    found = find_to_edit(request, Photo, pk)
    if request.method != "POST":
        return confirm_delete(request, found.pump, "Delete this photo?", "It cannot be restored.")
    found.delete()
    return redirect(f"{found.pump.get_absolute_url()}#surveys")
