"""The manual in the application. These tests also find a broken link in the docs."""

import re
from html import unescape

import pytest
from django.urls import reverse

from pumps.web.system import views

PAGES = [name for name, path in views.files().items() if path.suffix == ".md"]


def test_help_opens_the_guide_without_a_sign_in(client, db):
    assert f'href="{reverse("help")}"' in client.get(reverse("login")).text
    assert '<h1 id="user-guide">User guide</h1>' in client.get(reverse("help")).text


@pytest.mark.parametrize("name", PAGES)
def test_every_link_and_picture_leads_somewhere(name):
    path, html = views.files()[name], views.manual_page(name).html
    prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", path.read_text(encoding="utf-8"))
    for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", prose):
        assert (path.parent / link).exists(), link
    for page, anchor in re.findall(r'href="(?:/help/([^"#]+))?#([^"]+)"', html):
        assert f'id="{unescape(anchor)}"' in views.manual_page(page or name).html, anchor
    # Nothing is loaded from elsewhere, and no link is left dead.
    assert all(source.startswith("/help/") for source in re.findall(r'src="([^"]*)"', html))
    assert 'href=""' not in html and "style=" not in html


def test_each_task_of_the_guide_is_listed_and_has_a_picture():
    index = views.manual_page("guide").html
    for name in (each for each in PAGES if each.startswith("guide/")):
        assert f'href="/help/{name}"' in index, name
        assert "<img" in views.manual_page(name).html, name


def test_a_picture_is_served(client, db):
    response = client.get(reverse("help_page", args=["images/fleet.png"]))
    assert response["Content-Type"] == "image/png" and b"".join(response).startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["nothing", "../README", "../manage.py", "images", "guide.md"])
def test_nothing_else_is_served(client, db, name):
    assert client.get(f"/help/{name}").status_code == 404
