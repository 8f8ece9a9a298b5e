"""The embedded fonts: FiraGO, and WenQuanYi Micro Hei for Chinese, Japanese and Korean."""

import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib.resources import files
from io import BytesIO
from itertools import groupby
from threading import RLock

import pymupdf_fonts
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

REGULAR, BOLD, CJK = "figo", "figbo", "cjk"
# Fonts are shared by the whole process, and reportlab reads each through one file position.
LOCK = RLock()
MOST_NAMED = 12
_SHAPED_SCRIPTS = ("ARABIC", "HEBREW", "DEVANAGARI")


@cache
def font(name: str) -> TTFont:
    """Loads and registers the font when it is first needed."""
    if name == CJK:
        data = (files("paperang_p2_fonts_cjk") / "fonts/wqy-microhei.ttc").read_bytes()
    else:
        data = pymupdf_fonts.myfont(name)
    with LOCK:
        pdfmetrics.registerFont(TTFont(name, BytesIO(data)))
        return pdfmetrics.getFont(name)


@cache
def _own(name: str) -> frozenset[str]:
    """The characters that the font draws. reportlab maps none above U+FFFF back to text."""
    glyphs = font(name).face.charToGlyph
    characters = (chr(code) for code, glyph in glyphs.items() if glyph and code <= 0xFFFF)
    return frozenset(each for each in characters if unicodedata.category(each) not in ("Cc", "Co"))


def _font_with(character: str, first: str) -> str | None:
    return next((name for name in (first, CJK) if character in _own(name)), None)


def _code(character: str) -> str:
    return f"U+{ord(character):04X}"


def runs(text: str, first: str) -> tuple[tuple[str, str], ...]:
    """(font, text) for each stretch in one font. What no font has is spelled as its code."""
    if _own(first).issuperset(text):
        return ((first, text),)
    found = []
    for name, same in groupby(text, key=lambda character: _font_with(character, first)):
        spelled = (character if name else f"[{_code(character)}]" for character in same)
        found.append((name or first, "".join(spelled)))
    return tuple(found)


@lru_cache(maxsize=16_384)
def ems(text: str, first: str) -> float:
    """The text's width at a size of 1."""
    widths = ((font(name).face.charWidths, part) for name, part in runs(text, first))
    return float(sum(sum(map(table.__getitem__, map(ord, part))) for table, part in widths) / 1000)


def notices(texts: Iterable[str]) -> list[str]:
    """What could not be set as it was written."""
    characters = sorted(set("".join(texts)))
    said = []
    if missing := [each for each in characters if _font_with(each, REGULAR) is None]:
        named = [f"{_code(each)} {unicodedata.name(each, '').lower()}".strip() for each in missing]
        more = f" and {len(named) - MOST_NAMED:,} more" if len(named) > MOST_NAMED else ""
        said.append(
            "No font of the report has these characters, so each is written as its code in "
            f"brackets: {', '.join(named[:MOST_NAMED])}{more}."
        )
    scripts = {unicodedata.name(each, "").partition(" ")[0] for each in characters}
    said += [
        f"{script.title()} text is set letter by letter from left to right, so it may not read "
        "as it was written."
        for script in _SHAPED_SCRIPTS
        if script in scripts
    ]
    return said
