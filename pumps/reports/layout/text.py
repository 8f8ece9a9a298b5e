"""Styles of text, and its breaking into lines. Text is never read as markup."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from reportlab.lib.colors import Color

from pumps.reports.layout import fonts
from pumps.reports.palette import ACCENT, INK, MUTED

_SLACK = 0.01


@dataclass(frozen=True, slots=True, eq=False)
class Style:
    size: float
    font: str = fonts.REGULAR
    color: Color = INK
    spacing: float = 1.36

    @property
    def leading(self) -> float:
        return self.size * self.spacing

    @property
    def baseline(self) -> float:
        """The baseline's distance from the top of a line."""
        return self.leading / 2 + self.size * 0.34

    def width(self, text: str) -> float:
        return self.size * fonts.ems(text, self.font)


TITLE = Style(18, fonts.BOLD, ACCENT, 1.25)
HEADING = Style(10.5, fonts.BOLD, ACCENT)
SUBHEADING = Style(9.2, fonts.BOLD, ACCENT, 1.2)
LEAD = Style(11, spacing=1.45)
BODY = Style(9.2, spacing=1.45)
STRONG = Style(9.2, fonts.BOLD, spacing=1.45)
SMALL = Style(7.8)
CAPTION = Style(7.8, color=MUTED)


@lru_cache(maxsize=4096)
def _visible(character: str) -> str:
    if unicodedata.category(character) == "Cf" or "\ufe00" <= character <= "\ufe0f":
        return ""
    return " " if character.isspace() and character != "\u00a0" else character


def tidy(line: str) -> str:
    """One line with its accents composed, and without the characters that take no room."""
    if line.isascii() and line.isprintable():
        return line
    return "".join(map(_visible, unicodedata.normalize("NFC", line)))


def _pieces(word: str, style: Style, width: float, first_width: float) -> Iterator[str]:
    """Breaks a word that is longer than a line, as Chinese and Japanese sentences are."""
    piece, left = "", first_width
    for character in word:
        needed = style.width(character)
        if needed > left and (piece or left < width):
            yield piece
            piece, left = "", width
        piece, left = piece + character, left - needed
    yield piece


def _lines(paragraph: str, style: Style, width: float) -> Iterator[str]:
    if "  " not in paragraph and style.width(paragraph) <= width:
        yield paragraph.strip()
        return
    line: list[str] = []
    used, space = 0.0, style.width(" ")
    for word in filter(None, paragraph.split(" ")):
        needed = style.width(word)
        if needed > width:
            first, *middle, word = _pieces(word, style, width, width - used)
            yield " ".join([*line, first]).rstrip()
            yield from middle
            line, used, needed = [], 0.0, style.width(word)
        elif used + needed > width:
            yield " ".join(line)
            line, used = [], 0.0
        line.append(word)
        used += needed + space
    yield " ".join(line)


def wrap(text: str, style: Style, width: float) -> list[str]:
    """Keeps line breaks; a run of blank lines becomes one."""
    lines: list[str] = []
    for paragraph in text.strip().splitlines():
        for line in _lines(tidy(paragraph), style, width + _SLACK):
            if line or (lines and lines[-1]):
                lines.append(line)
    return lines


def one_line(text: str, style: Style, width: float) -> str:
    """The text cut to one line, for a name that is given in full elsewhere."""
    text = tidy(" ".join(text.split()))
    if style.width(text) <= width:
        return text
    room = width - style.width("…")
    return next(_pieces(text, style, room, room)).rstrip() + "…"
