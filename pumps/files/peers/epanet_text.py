"""An EPANET input file, rewritten to hold only what a hydraulic run needs.

EPANET reads and writes files that a model names, in [OPTIONS], [REPORT] and [BACKDROP]. So only
known sections and options are passed on, each line is written anew, and all else is left out.
"""

import re
from typing import NamedTuple

from pumps.files.errors import FileError

_SECTIONS = (
    *("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "EMITTERS", "LEAKAGE"),
    *("CURVES", "PATTERNS", "ENERGY", "STATUS", "CONTROLS", "RULES", "DEMANDS", "TIMES", "OPTIONS"),
)
# By their first four letters, which is how EPANET tells them. It has the rest for water quality.
_OPTIONS = (
    *("UNIT", "PRES", "HEAD", "SPEC", "VISC", "TRIA", "ACCU", "FLOW", "UNBA", "PATT", "DEMA"),
    *("MINI", "REQU", "EMIT", "BACK", "CHEC", "MAXC", "DAMP", "RQTO"),
)
# EPANET reads a longer line in pieces, and would take each piece for a line.
_LONGEST_LINE = 1000
_HEADINGS = re.compile(rb"^[ \t]*\[(JUNCTIONS|PIPES|PUMPS)\]", re.IGNORECASE | re.MULTILINE)


class Model(NamedTuple):
    """`text` is for EPANET. `left_out` counts the options that would have named a file."""

    text: bytes
    left_out: int


def is_epanet_model(data: bytes) -> bool:
    return b"[" in data and len({name.upper() for name in _HEADINGS.findall(data)}) > 1


def hydraulics_only(data: bytes) -> Model:
    lines, section, left_out = [], "", 0
    for number, line in enumerate(data.removeprefix(b"\xef\xbb\xbf").splitlines(), 1):
        words = re.sub(rb"[\x00-\x20]", b" ", line.partition(b";")[0]).split()
        if not words:
            continue
        # EPANET drops the quotes around a word before it looks for a heading.
        first = words[0].lstrip(b'"').decode("latin-1").upper()
        if first.startswith("["):
            if first.startswith("[END"):
                break
            section = next((name for name in _SECTIONS if first[1:5] == name[:4]), "")
            lines += [f"[{section}]".encode()] if section else []
        elif section == "OPTIONS" and first[:4] not in _OPTIONS:
            left_out += first.startswith(("HYDR", "MAP"))
        elif section:
            lines.append(b" ".join(words))
            if len(lines[-1]) > _LONGEST_LINE:
                raise FileError.of(
                    "too_large",
                    f"line {number} is over {_LONGEST_LINE:,} characters long; split it",
                )
    return Model(text=b"\n".join([*lines, b"[END]", b""]), left_out=left_out)
