"""Fills in a page's form as a browser would: what is shown goes back, but for the changes."""

import re
from html import unescape

from tests.common.pages import main_of, values_of


def shown(response):
    """The values of the controls in the page's main part."""
    return {name: values[-1] for name, values in values_of(main_of(response).iter()).items()}


def submit(client, url, changes=None):
    return client.post(url, shown(client.get(url)) | (changes or {}))


def answers(page):
    return [value for name, value in shown(page).items() if name.startswith("answer_")]


def answer(client, preview, changes, **others):
    """`changes` holds answers by their questions' places on the page."""
    names = [name for name in shown(client.get(preview)) if name.startswith("answer_")]
    return submit(client, preview, {names[at]: value for at, value in changes.items()} | others)


def latest_history(client, page):
    """The words that a pump's or a site's page fetches when its History comes into view."""
    url = re.search(r'id="history"\s+hx-get="([^"]+)"', page.text)[1]
    return words(client.get(url))


def words(response):
    """The page as it reads, without its markup."""
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", response.text)).split())
