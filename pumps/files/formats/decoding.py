"""Turns a text file's bytes into text, and offers other code pages where that was a guess."""

import codecs
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager

from charset_normalizer import from_bytes

from pumps.files.errors import FileError, Notices, quoted, shorten
from pumps.files.messages import Message, hint
from pumps.files.questions import Question, answers

# With more code pages to choose from, short Western files are misread.
_DETECTED = ["utf_8", "utf_16", "utf_32", "cp1252"]
_OFFERED = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "cp850": "DOS",
    "mac_roman": "Macintosh",
}
_UNICODE_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
# The codes with which the readers refuse a file whose headers they do not know.
_UNKNOWN_HEADERS = {"no_known_columns", "no_time", "no_signal", "no_header", "no_amounts"}


def as_utf8(data: bytes, encoding: str | None, notices: Notices) -> bytes:
    """The same text in UTF-8, which is compact and can be read again line by line."""
    text = _decode(data, encoding, notices) if encoding else _detect(data, notices)
    _refuse_binary(text[:4000])
    return text.lstrip("\ufeff").replace("\x00", "").rstrip("\x1a").encode(errors="replace")


def _decode(data: bytes, encoding: str, notices: Notices) -> str:
    notices.encoding = encoding
    try:
        return data.decode(encoding)
    except LookupError:
        problem = f"{quoted(encoding)} is not the name of an encoding"
        raise FileError.of("unknown_encoding", problem) from None
    except ValueError:
        raise FileError.of("damaged", f"the file is cut off, or is not {encoding} text") from None


def _detect(data: bytes, notices: Notices) -> str:
    # The library's scores suit prose: they rank "mÂ³/h" above "m³/h". So valid UTF-8 always wins.
    matches = from_bytes(
        data, cp_isolation=_DETECTED, threshold=math.inf, preemptive_behaviour=False
    )
    best = min(matches, key=lambda each: _DETECTED.index(each.encoding), default=None)
    if best is None or (best.encoding == "cp1252" and data.startswith(_UNICODE_MARKS)):
        _refuse_binary(data[:4000].decode("latin-1"))
        problem = "the file is cut off, or is not in UTF-8, UTF-16 or cp1252; name its encoding"
        error = FileError.of("unknown_encoding", problem, hint("--encoding"))
        raise error.with_questions([_encoding_question(data, guess="")])
    if best.encoding == "cp1252":
        notices.encoding = best.encoding
        guess = (
            "The file does not state its encoding. It is read as cp1252, which gives "
            f"{quoted(_foreign_names(data, 'cp1252'))}; if that is wrong, name the encoding"
        )
        notice = Message("encoding_guessed", guess, hint("--encoding"), encoding="cp1252")
        notices.add(notice.asking(_encoding_question(data, guess=best.encoding)))
    return str(best)


def _refuse_binary(start: str) -> None:
    if len(_CONTROL.findall(start)) > max(2, len(start) // 20):
        raise FileError.of(
            "wrong_kind", "this is not a spreadsheet or a text file; save it as CSV or xlsx"
        )


def _foreign_names(data: bytes, encoding: str) -> str:
    """The first few cells that are not plain ASCII, as this encoding reads them."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 40) if first else 0
    cells = re.split(r'[,;|"\t\r\n]', data[start : start + 4000].decode(encoding, "replace"))
    names = dict.fromkeys(cell.strip() for cell in cells if not cell.isascii())
    return shorten(", ".join(list(names)[:3]))


def _encoding_question(data: bytes, guess: str) -> Question:
    readings = {encoding: _foreign_names(data, encoding) for encoding in _OFFERED}
    labels = {
        encoding: f"{names} ({_OFFERED[encoding]})"
        for encoding, names in readings.items()
        if "\ufffd" not in names and (guess or encoding != "cp1252")
    }
    return Question(
        code="encoding",
        text="The file does not state its encoding. Which of these reads correctly?",
        subject="Letters",
        answers=answers("--encoding", labels, default=guess),
        suggested=guess,
        is_blocking=not guess,
    )


def with_encoding_advice(error: FileError, notices: Notices) -> FileError:
    """Adds the choice of encoding, and says if a wrong one may be why no header is known."""
    messages = list(error.messages)
    if notices.encoding and any(each.code in _UNKNOWN_HEADERS for each in messages):
        doubt = (
            f"its headers make no sense when read as {notices.encoding}; if the file is in "
            "another encoding, name that"
        )
        messages.append(Message("wrong_encoding", doubt, hint("--encoding")))
    return FileError(*messages).with_questions([*notices.questions, *error.questions])


@contextmanager
def reading_file(name: str, notices: Notices) -> Iterator[None]:
    """Gives any FileError the file's name, and the advice on its encoding."""
    try:
        yield
    except FileError as error:
        raise with_encoding_advice(error, notices).about(name) from None
