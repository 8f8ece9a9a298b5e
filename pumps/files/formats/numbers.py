"""Numbers as people type them. The decimal mark is decided once for a whole file."""

import datetime as dt
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from pumps.engine.inputs.specs import Number
from pumps.files.errors import BadCell, Notices, quoted
from pumps.files.formats.sheet import Cell
from pumps.files.formats.unit_names import split_currency
from pumps.files.messages import Message, hint
from pumps.files.questions import Question, answers

MARKS = {"point": ".", "comma": ","}
_NAMES = {mark: name for name, mark in MARKS.items()}
_OTHER = {".": ",", ",": "."}

_NUMBER = re.compile(
    r"([-+]?(?:(?:\d+[- ])?\d+/\d+|(?:\d+(?:[.,' ]\d+)*[.,]?|[.,]\d+)(?:[eE][-+]?\d+)?))"
    r" ?(\D.*)?",
    re.ASCII,
)
_DURATION = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_FRACTION = re.compile(r"(?:(\d+)[- ])?(\d\d?)/(\d\d?)")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}([{other}' ]\d{{3}})+|[1-9]\d?(,\d\d)+,\d{{3}})"
        rf"([{mark}]\d*)?([eE][-+]?\d+)?"
    )
    for mark, other in _OTHER.items()
}
_UNKNOWN = re.compile(
    r"[-–—−_.?*/ ]*|n[./ ]?[ad]\.?|n\.?k\.?|k\.?a\.?|nan|null|none|nil|unknown|unk|tb[adc]"
    r"|not (known|available|applicable|measured)|no data|missing|<null>|\(blank\)|#n/a"
    r"|by (supplier|vendor|manufacturer|mfr|contractor|others)",
    re.IGNORECASE,
)
_ENOUGH_EVIDENCE = 2000
_UNUSUAL_SHARE = 0.05


def means_unknown(text: str) -> bool:
    return _UNKNOWN.fullmatch(text) is not None


def duration_hours(cell: Cell) -> float | None:
    """The hours of a duration, as a spreadsheet holds it or saves it as text.

    >>> duration_hours("4000:30"), duration_hours(dt.timedelta(days=2)), duration_hours("8")
    (4000.5, 48.0, None)
    """
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds() / 3600
    if isinstance(cell, dt.time):
        return cell.hour + cell.minute / 60 + cell.second / 3600
    if isinstance(cell, str) and ":" in cell and (found := _DURATION.fullmatch(cell.strip())):
        return int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600
    return None


@lru_cache(maxsize=4096)
def split_number(text: str) -> tuple[str, str] | None:
    """The digits and what follows them; None if the text does not begin as a number.

    >>> split_number("1,250.5 gpm"), split_number("7½ HP"), split_number("$0.12"), split_number("x")
    (('1,250.5', 'gpm'), ('7 1/2', 'HP'), ('0.12', '$'), None)
    """
    if len(text) > 80:
        return None
    if not text.isascii():
        text = unicodedata.normalize("NFKC", re.sub(r"(?<=\d) ?(?=[¼-¾⅐-⅞])", " ", text))
        text = text.translate({0x2044: "/", 0x2212: "-", 0x2013: "-", 0x2019: "'"})
    text, currency = split_currency(text)
    found = _NUMBER.fullmatch(" ".join(text.split()))
    return (found[1], f"{found[2] or ''} {currency}".strip()) if found else None


@dataclass(frozen=True, slots=True)
class DecimalMark:
    """`mark` is "." or ","; unless `certain`, a number such as 1,250 cannot be read."""

    mark: str = "."
    certain: bool = True

    def value(self, digits: str) -> float:
        """
        >>> DecimalMark(",").value("1.250,5"), DecimalMark(".").value("7-1/2")
        (1250.5, 7.5)
        """
        if "/" in digits:
            return _fraction(digits)
        if not self.certain and (either := _EITHER_WAY.fullmatch(digits)):
            whole, decimal = digits.replace(either[1], ""), float(digits.replace(",", "."))
            raise BadCell.of(
                "decimal_mark",
                f"{quoted(digits)} could be {whole} or {decimal:g}; choose the file's decimal mark",
                # Few figures have three decimals, so thousands are suggested.
                hint("--decimal", *sorted(MARKS, key=lambda name: MARKS[name] in digits)),
                value=digits,
            )
        if _WRITTEN_WITH[self.mark].fullmatch(digits) and _fits(digits, self.mark):
            return float(re.sub(f"[{_OTHER[self.mark]}' ]", "", digits).replace(",", "."))
        if _WRITTEN_WITH[_OTHER[self.mark]].fullmatch(digits):
            raise BadCell.of(
                "mixed_decimal_marks",
                f"{quoted(digits)} does not fit the file's decimal {_NAMES[self.mark]}; "
                "write all its numbers one way",
            )
        raise BadCell.of("not_a_number", f"{quoted(digits)} is not a number", value=digits)


def mark_question(digits: str, likeliest: str) -> Question:
    """Asks which decimal mark a number such as 1,250 has. The likeliest, "." or ",", is first."""
    labels = {
        _NAMES[mark]: f"A {_NAMES[mark]}, so {digits} is {DecimalMark(mark).value(digits):g}"
        for mark in (likeliest, _OTHER[likeliest])
    }
    text = "Which is the file's decimal mark?"
    return Question(code="decimal_mark", text=text, answers=answers("--decimal", labels))


def _fraction(digits: str) -> float:
    """Parses a size such as 1-1/2. Only lowest terms count: 10/15 and 11/15 are two ratings."""
    if found := _FRACTION.fullmatch(digits):
        above, below = int(found[2]), int(found[3])
        is_size = above < 10 or below in (16, 32, 64)
        if is_size and 0 < above < below and math.gcd(above, below) == 1:
            return float(found[1] or 0) + above / below
    raise BadCell.of("not_a_number", f"{quoted(digits)} is not one number", value=digits)


@lru_cache(maxsize=4096)
def _fits(digits: str, mark: str) -> bool:
    return digits.count(mark) < 2 and _WRITTEN_WITH[mark].fullmatch(digits) is not None


def _is_unusual(digits: str, spec: Number | None) -> bool:
    """True if, read with a thousands mark, it is near the most that any pump could have."""
    return spec is not None and abs(float(digits.replace(",", ""))) > _UNUSUAL_SHARE * spec.high


def decide_mark(
    cells: Iterable[tuple[str, Number | None, bool]], separator: str, notices: Notices
) -> DecimalMark:
    """Decides a file's decimal mark. Each cell is (text, its limits, whether its unit is US).

    A number that reads only one way decides. Failing one, 1,250 and 1.250 are settled by what
    is possible (no specific gravity is 1025), then by what is usual (hours are not given to three
    decimals; gpm and comma-separated files go with decimal points, and semicolons with decimal
    commas where thousands would be far too many). Else the user is asked.
    """
    written: Counter[str] = Counter()
    possible: set[str] = set()
    usual: set[str] = set()
    example = ""
    for text, spec, is_us_unit in cells:
        digits = (split_number(text) or ("", ""))[0]
        if either := _EITHER_WAY.fullmatch(digits):
            example, mark = example or digits, either[1]
            if spec is not None and abs(float(digits.replace(mark, ""))) > spec.high:
                possible.add(mark)
            elif spec is not None and spec.quantity in ("hours", "speed", "money", "volts"):
                usual.add(_OTHER[mark])
            elif separator == ";" and mark == "," and _is_unusual(digits, spec):
                usual.add(",")
            # Between semicolons, 1.400 gpm is as likely to be 1400.
            if separator == "," or (is_us_unit and (separator, mark) != (";", ".")):
                usual.add(".")
        elif len(marks := [mark for mark in _OTHER if digits and _fits(digits, mark)]) == 1:
            written[marks[0]] += 1
            if written.total() == _ENOUGH_EVIDENCE:
                break
    if written:
        return DecimalMark(written.most_common(1)[0][0], certain=len(written) == 1)
    if len(likely := possible or usual) != 1:
        return DecimalMark(certain=False)
    decided = DecimalMark(likely.pop())
    if decided.mark not in example or separator != ",":
        taken = (
            f"The file is taken to have a decimal {_NAMES[decided.mark]}, so {quoted(example)} is "
            f"{decided.value(example):g}; if not, choose the decimal mark"
        )
        notices.add(Message("decimal_mark_taken", taken, hint("--decimal"), value=example))
    return decided
