"""The manual in the application. These tests also find a broken link in the docs."""

import re
from html import unescape
from pathlib import Path

import pytest
from django.urls import reverse

from pumps.web.system import views

ROOT = Path(__file__).resolve().parents[2]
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


def test_the_guide_lists_every_page():
    listed = re.findall(r'href="/help/([^"#]+)"', views.manual_page("guide").html)
    assert {"guide", *listed} == set(PAGES)


def test_every_picture_is_shown():
    html = "".join(views.manual_page(name).html for name in PAGES)
    assert set(re.findall(r'src="/help/([^"]+)"', html)) == views.files().keys() - set(PAGES)


def test_links_into_the_manual_lead_somewhere():
    links = []
    for path in ROOT.glob("*.md"):
        links += re.findall(r"\]\(docs/([\w-]+)\.md#?([^)]*)", path.read_text("utf-8"))
    for path in (ROOT / "templates").rglob("*.html"):
        links += re.findall(r"'help_page' '([^']+)' %}#?([\w-]*)", path.read_text("utf-8"))
    assert links
    for page, anchor in links:
        assert page in PAGES
        assert not anchor or f'id="{anchor}"' in views.manual_page(page).html, (page, anchor)


def test_a_picture_is_served(client, db):
    response = client.get(reverse("help_page", args=["images/fleet.png"]))
    assert response["Content-Type"] == "image/png" and b"".join(response).startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["nothing", "../README", "../manage.py", "images", "guide.md"])
def test_nothing_else_is_served(client, db, name):
    assert client.get(f"/help/{name}").status_code == 404
