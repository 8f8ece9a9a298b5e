"""Fills in a page's form as a browser would: what is shown goes back, but for the changes."""

import re
from html import unescape
from html.parser import HTMLParser


class _Controls(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self._select, self._textarea = {}, None, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name = attrs.get("name")
        if tag == "input" and name and attrs.get("type") not in ("submit", "file"):
            if attrs.get("type") not in ("checkbox", "radio"):
                self.values[name] = attrs.get("value", "")
            elif "checked" in attrs:
                self.values[name] = attrs.get("value", "on")
        elif tag == "select":
            self._select = name
        elif (
            tag == "option"
            and self._select
            and ("selected" in attrs or self._select not in self.values)
        ):
            self.values[self._select] = attrs["value"]
        elif tag == "textarea":
            self._textarea, self.values[name] = name, ""

    def handle_data(self, data):
        if self._textarea:
            self.values[self._textarea] += re.sub(r"\r?\n", "\r\n", data.removeprefix("\n"))

    def handle_endtag(self, tag):
        self._textarea = None


def shown(response):
    """The values of the controls in the page's main part."""
    controls = _Controls()
    controls.feed(response.text.partition("<main")[2])
    return {name: value for name, value in controls.values.items() if "__prefix__" not in name}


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
