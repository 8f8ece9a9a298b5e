"""The manual's Markdown files as pages. They need neither a sign-in nor a network."""

import posixpath
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe
from markdown_it import MarkdownIt
from markdown_it.token import Token

FIRST_PAGE = "guide"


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
