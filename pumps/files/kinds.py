"""Tells a file that was given to the wrong page or command where it belongs."""

import re
from collections.abc import Callable
from enum import Enum

from pumps.files.errors import FileError, Notices
from pumps.files.fleet.reading import open_fleet
from pumps.files.formats.grid import WORKBOOK_MARKS, JsonFile, head_of, open_sheets
from pumps.files.formats.limits import MB
from pumps.files.headers.mapping import keyed
from pumps.files.options import LogOptions, NamedFile, ReadOptions
from pumps.files.peers.epanet_text import is_epanet_model

_TARIFF = re.compile(rb"(?i)(energyrate|demandrate|flatdemand)structure")
_FIGURES = ("flow", "head", "pressure_rise", "motor")


class FileKind(Enum):
    """What such a file is called, its page and its commands."""

    FLEET = "a list of pumps", "Import", "“audit” or “import_fleet”"
    MODEL = "a model of pumps", "Import", "“audit” or “import_fleet”"
    LOG = "a log", "Import", "“profile”"
    READINGS = "a file of bills or meter readings", "Import", "“meter” or “import_readings”"
    TARIFF = "a tariff", "Tariffs", "“meter --tariff-file”"


PUMPS = (FileKind.FLEET, FileKind.MODEL)


def check_kind(file: NamedFile, *wanted: FileKind) -> None:
    """Raises a FileError if the file is none of these kinds, and is plainly of another.

    Only its start is looked at. A large workbook takes too long to open twice, so it passes.
    """
    file = file._replace(data=head_of(file.data))
    if len(file.data) > MB:
        return
    if any(_passes(_COULD_BE[kind], file) for kind in wanted):
        return
    for kind, is_plainly in _PLAINLY.items():
        if kind not in wanted and _passes(is_plainly, file):
            name, page, commands = kind.value
            text = f"this is {name}; give it to the {page} page, or to the command {commands}"
            raise FileError.of("other_kind", text, kind=kind.name.lower()).about(file.name)


def _passes(test: Callable[[NamedFile], bool], file: NamedFile) -> bool:
    try:
        return test(file)
    except FileError:
        return False


def _is_tariff(file: NamedFile) -> bool:
    return _TARIFF.search(file.data) is not None


def _is_model(file: NamedFile) -> bool:
    if is_epanet_model(file.data):
        return True
    if file.data.startswith(WORKBOOK_MARKS):
        return False
    try:
        open_sheets(file.data, None, Notices())
    except JsonFile as json_file:
        return b'"psat"' in json_file.utf8 or b'"assessments"' in json_file.utf8
    return False


def _fleet_figures(file: NamedFile) -> int | None:
    """How many of a pump's main figures it has. None if it has no tags, or is a log."""
    if _is_model(file):
        return None
    source = open_fleet(file, ReadOptions())
    if source.is_a_log or not keyed(source.columns, "tag"):
        return None
    return sum(bool(keyed(source.columns, key)) for key in _FIGURES)


def _could_be_fleet(file: NamedFile) -> bool:
    figures = _fleet_figures(file)
    return figures is not None and (figures > 1 or not _is_readings(file))


# The readers of logs and meters load numpy, which a list of pumps does not need.
def _could_be_readings(file: NamedFile) -> bool:
    from pumps.files.meters.reading import could_be_meter_file

    return could_be_meter_file(file)


def _is_readings(file: NamedFile) -> bool:
    from pumps.files.meters.reading import looks_like_meter_file

    return looks_like_meter_file(file)


def _could_be_log(file: NamedFile) -> bool:
    from pumps.files.logs.columns import open_log
    from pumps.files.meters.reading import holds_bills

    return not open_log(file, LogOptions()).missing and not holds_bills(file)


def _is_log(file: NamedFile) -> bool:
    """Having times is not enough, since the few points of one pump's test have them too."""
    return _could_be_log(file) and open_fleet(file, ReadOptions()).is_a_log


_COULD_BE: dict[FileKind, Callable[[NamedFile], bool]] = {
    FileKind.FLEET: _could_be_fleet,
    FileKind.MODEL: _is_model,
    FileKind.LOG: _could_be_log,
    FileKind.READINGS: _could_be_readings,
    FileKind.TARIFF: _is_tariff,
}
_PLAINLY: dict[FileKind, Callable[[NamedFile], bool]] = {
    FileKind.MODEL: _is_model,
    FileKind.TARIFF: _is_tariff,
    FileKind.READINGS: _is_readings,
    FileKind.LOG: _is_log,
    FileKind.FLEET: lambda file: bool(_fleet_figures(file)),
}
