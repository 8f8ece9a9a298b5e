"""The sections in the top bar, and the pages inside each."""

from typing import NamedTuple

from django.urls import reverse


class Page(NamedTuple):
    label: str
    route: str


class Section(NamedTuple):
    """It opens at its first page. `also` has the prefixes of its other URLs."""

    label: str
    pages: tuple[Page, ...]
    also: tuple[str, ...] = ()
    is_public: bool = False


class Link(NamedTuple):
    label: str
    url: str
    is_current: bool


class Navigation(NamedTuple):
    """`pages` are those of the current section, if it has several."""

    sections: list[Link]
    pages: list[Link]


def _alone(label: str, route: str, *also: str, is_public: bool = False) -> Section:
    return Section(label, (Page(label, route),), also, is_public)


SECTIONS = (
    _alone("Overview", "overview"),
    _alone("Fleet", "fleet", "/pumps/", "/duty-points/", "/motors/", "/bulk-edit/"),
    Section(
        "Plan",
        (Page("Budget", "plan"), Page("Projects", "projects")),
        also=("/plans/",),
    ),
    Section(
        "Track",
        (
            Page("Meters", "meters"),
            Page("Trends", "trends"),
            Page("Audit against meters", "reconcile"),
            Page("Where to send the auditor", "field_sheet"),
        ),
    ),
    _alone("Sites", "sites", "/tariffs/", "/demo/"),
    _alone("Import", "import"),
    _alone("Calculators", "calculator", is_public=True),
)


def _link(page: Page, path: str) -> Link:
    url = reverse(page.route)
    return Link(page.label, url, path == url or (url != "/" and path.startswith(url)))


def navigation(path: str, *, is_signed_in: bool) -> Navigation:
    sections, current_pages = [], []
    for section in SECTIONS:
        if is_signed_in or section.is_public:
            pages = [_link(page, path) for page in section.pages]
            is_current = any(page.is_current for page in pages) or path.startswith(section.also)
            sections.append(Link(section.label, pages[0].url, is_current))
            if is_current and len(pages) > 1:
                current_pages = pages
    return Navigation(sections=sections, pages=current_pages)
