"""The report's fonts: FiraGO, and what stands in for it in Chinese, Japanese and Korean."""

import struct
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from io import BytesIO
from itertools import groupby
from pathlib import Path
from threading import RLock

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from pumps.reports.layout import cjk

REGULAR, BOLD, CJK = "FiraGO-Regular", "FiraGO-Bold", "cjk"
# Fonts are shared by the whole process, and reportlab reads each through one file position.
LOCK = RLock()
MOST_NAMED = 12
_SHAPED_SCRIPTS = ("ARABIC", "HEBREW", "DEVANAGARI")
_FILE = "file:"
_OWN_FONTS = Path(__file__).parents[1] / "fonts"
# Some East Asian fonts claim these signs, and then draw nothing.
_SPELLED_OUT = str.maketrans({"℃": "°C", "℉": "°F"})


@cache
def font(name: str) -> TTFont | UnicodeCIDFont:
    """Loads and registers the font when it is first needed. CJK is the first stand-in."""
    if name == CJK:
        return font(next(_stand_ins()))
    if name in cjk.VIEWER_FONTS:
        loaded = UnicodeCIDFont(name)
    elif name.startswith(_FILE):
        loaded = TTFont(name, BytesIO(Path(name.removeprefix(_FILE)).read_bytes()))
    else:
        loaded = TTFont(name, BytesIO((_OWN_FONTS / f"{name}.ttf").read_bytes()))
    with LOCK:
        pdfmetrics.registerFont(loaded)
        return pdfmetrics.getFont(name)


@cache
def _why_unusable(file: str) -> str:
    try:
        font(_FILE + file)
    except OSError as error:
        return error.strerror or "it cannot be read"
    except (TTFError, struct.error, LookupError, ValueError):
        return "it is not a TrueType font that may be embedded"
    return ""


@cache
def _files() -> list[str]:
    return [file for file in (cjk.chosen_file(), *cjk.system_files()) if file]


def _stand_ins() -> Iterator[str]:
    """The fallback fonts, the most wanted first. Each is read only once those before fall short."""
    yield from (_FILE + file for file in _files() if not _why_unusable(file))
    yield from cjk.VIEWER_FONTS


@cache
def _widths(name: str) -> dict[str, float]:
    """The characters that the font draws, with their widths in thousandths of its size."""
    loaded = font(name)
    if name in cjk.VIEWER_FONTS:
        widths = {
            each: 500 if unicodedata.east_asian_width(each) == "H" else 1000
            for each in cjk.VIEWER_FONTS[name].characters()
        }
    else:
        # reportlab maps no character above U+FFFF back to text.
        codes = (
            code for code, glyph in loaded.face.charToGlyph.items() if glyph and code <= 0xFFFF
        )
        widths = {chr(code): loaded.face.charWidths[code] for code in codes}
    return {
        each: width
        for each, width in widths.items()
        if unicodedata.category(each) not in ("Cc", "Co")
    }


def _stand_in_for(characters: set[str]) -> str | None:
    return next((name for name in _stand_ins() if _widths(name).keys() >= characters), None)


def _code(character: str) -> str:
    return f"U+{ord(character):04X}"


def runs(text: str, first: str) -> tuple[tuple[str, str], ...]:
    """(font, text) for each stretch in one font. What no font has is spelled as its code."""
    text = text.translate(_SPELLED_OUT)
    lacking = set(text).difference(_widths(first))
    if not lacking:
        return ((first, text),)
    stand_ins = {each: _stand_in_for({each}) for each in lacking}
    # The CID fonts differ much in look, so a word stays in one of them if it can.
    left_to_viewer = {each for each, name in stand_ins.items() if name in cjk.VIEWER_FONTS}
    if left_to_viewer and (shared := _stand_in_for(left_to_viewer)):
        stand_ins |= dict.fromkeys(left_to_viewer, shared)
    found = []
    for name, same in groupby(text, key=lambda character: stand_ins.get(character, first)):
        spelled = (character if name else f"[{_code(character)}]" for character in same)
        found.append((name or first, "".join(spelled)))
    return tuple(found)


@lru_cache(maxsize=16_384)
def ems(text: str, first: str) -> float:
    """The text's width at a size of 1."""
    parts = runs(text, first)
    return sum(sum(map(_widths(name).__getitem__, part)) for name, part in parts) / 1000


def _stand_in_notices(used: set[str]) -> Iterator[str]:
    if (chosen := cjk.chosen_file()) and (cause := _why_unusable(chosen)):
        yield f"The font that {cjk.SETTING} names, {Path(chosen).name}, is not used: {cause}."
    embedded = [font(name).face.familyName.decode() for name in used - cjk.VIEWER_FONTS.keys()]
    if embedded:
        yield f"Some text is set in {', '.join(sorted(embedded))}, which the PDF includes."
    if named := sorted(used & cjk.VIEWER_FONTS.keys()):
        yield (
            f"Some text is set in {', '.join(named)}, which the PDF does not include, so a viewer "
            f"without East Asian fonts leaves it blank. To include a font, set {cjk.SETTING}."
        )


def notices(texts: Iterable[str]) -> list[str]:
    """Which fonts stood in, and what could not be set as it was written."""
    own = _widths(REGULAR)
    unusual = {text for text in texts if not (text.isascii() and text.isprintable())}
    characters = sorted(set("".join(unusual)))
    sentence: list[str] = []
    if used := {name for text in unusual for name, _ in runs(text, REGULAR)} - {REGULAR}:
        sentence += _stand_in_notices(used)
    if missing := [each for each in characters if each not in own and not _stand_in_for({each})]:
        named = [f"{_code(each)} {unicodedata.name(each, '').lower()}".strip() for each in missing]
        more = f" and {len(named) - MOST_NAMED:,} more" if len(named) > MOST_NAMED else ""
        sentence.append(
            "No font of the report has these characters, so each is written as its code in "
            f"brackets: {', '.join(named[:MOST_NAMED])}{more}."
        )
    scripts = {unicodedata.name(each, "").partition(" ")[0] for each in characters}
    sentence += [
        f"{script.title()} text is set letter by letter from left to right, so it may not read "
        "as it was written."
        for script in _SHAPED_SCRIPTS
        if script in scripts
    ]
    return sentence
