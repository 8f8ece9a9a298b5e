"""A Green Button feed's entries, read as a stream. No entity or document type is accepted."""

import re
from array import array
from dataclasses import dataclass, field
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from pumps.files.errors import FileError, quoted
from pumps.files.formats.limits import MOST_LOG_ROWS
from pumps.files.meters.context import too_long

_MOST_DEPTH = 40
_MOST_ENTRIES = 200_000
_MOST_FIELDS = 200
_MOST_ATTRIBUTES, _MOST_ELEMENTS = 1_000_000, 3_000_000
_LONG_TAG = re.compile(rb"<[^<]{60000}")
_RESOURCES = {"UsagePoint", "MeterReading", "ReadingType", "IntervalBlock", "LocalTimeParameters"}
READING = ("start", "duration", "value", "cost", "quality", "tou", "consumptionTier", "cpp")


@dataclass
class Entry:
    """`fields` are the first text under each name.

    `readings` has the numbers of READING for each, with NaN for any that is not given.
    """

    resource: str = ""
    title: str = ""
    links: dict[str, list[str]] = field(default_factory=dict)
    fields: dict[str, str] = field(default_factory=dict)
    readings: "array[float]" = field(default_factory=lambda: array("d"))

    @property
    def address(self) -> str:
        return self.links.get("self", [""])[0]


class _Target:
    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self._entry = Entry()
        self._reading: dict[str, str] | None = None
        self._text: list[str] = []
        self._depth = self._readings = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition("}")[2]
        self._text.clear()
        self._depth += 1
        if self._depth > _MOST_DEPTH:
            raise FileError.of("damaged", "the XML is nested more deeply than Green Button is")
        if name == "IntervalReading":
            self._reading = {}
        elif name == "entry":
            self._entry = Entry()
        elif name == "link":
            address = attributes.get("href", "").rstrip("/")
            self._entry.links.setdefault(attributes.get("rel", ""), []).append(address)
        elif name in _RESOURCES and not self._entry.resource:
            self._entry.resource = name
            self.entries.append(self._entry)
            if len(self.entries) > _MOST_ENTRIES:
                raise FileError.of("too_large", f"the feed has over {_MOST_ENTRIES:,} entries")

    def data(self, text: str) -> None:
        self._text.append(text)

    def end(self, tag: str) -> None:
        name, text = tag.rpartition("}")[2], "".join(self._text).strip()
        self._text.clear()
        self._depth -= 1
        if self._reading is None:
            if name == "title":
                self._entry.title = text
            elif text and len(self._entry.fields) < _MOST_FIELDS:
                self._entry.fields.setdefault(name, text)
        elif name == "IntervalReading":
            self._add(self._reading)
            self._reading = None
        elif name in READING:
            self._reading[name] = text

    def _add(self, reading: dict[str, str]) -> None:
        self._readings += 1
        if self._readings > MOST_LOG_ROWS:
            raise too_long("too_many_rows", f"{MOST_LOG_ROWS:,} readings")
        for name in READING:
            try:
                self._entry.readings.append(float(reading.get(name) or "nan"))
            except ValueError:
                text = f"reading {self._readings}: its {name}, {quoted(reading[name])},"
                raise FileError.of("not_a_number", f"{text} is not a number") from None

    def close(self) -> None:
        """The parser asks for it."""


def read_entries(utf8: bytes) -> list[Entry]:
    # The parser reports a tag only once it holds all of its attributes, so they are counted first.
    if utf8.count(b"=") > _MOST_ATTRIBUTES or _LONG_TAG.search(utf8):
        raise FileError.of(
            "damaged", "the XML has far more attributes or text than Green Button has"
        )
    if utf8.count(b"<") - utf8.count(b"</") > _MOST_ELEMENTS:
        raise too_long("too_large", f"{_MOST_ELEMENTS:,} elements")
    target = _Target()
    parser = DefusedXMLParser(target=target, encoding="utf-8", forbid_dtd=True)
    try:
        parser.feed(utf8.lstrip())
        parser.close()
    except DefusedXmlException:
        text = "the XML declares a document type or entities, which Green Button never does"
        raise FileError.of("xml_entities", text) from None
    except ParseError as error:
        raise FileError.of("damaged", f"the XML is damaged or cut off ({error})") from None
    return target.entries
