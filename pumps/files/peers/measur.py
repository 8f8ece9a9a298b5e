"""Exports of the US Department of Energy's MEASUR, as a fleet sheet for the usual reader."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from pumps.files.errors import FileError, Notices, quoted
from pumps.files.formats import limits
from pumps.files.formats.sheet import Sheet, sheet_of
from pumps.files.peers.measur_pumps import (
    Item,
    Line,
    assessment_line,
    child,
    children,
    inventory_lines,
)
from pumps.text import counted, listed

_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_TEXT_KEY = re.compile("name|version|description|note|serial|model|manufacturer", re.IGNORECASE)
_ORIGINS = ("AMO-TOOLS-DESKTOP", "MEASUR-BACKUP")
_PLACEHOLDER_FACILITY = "ORNL Test Facility"
_OTHER_TYPES = {
    "PHAST": "process heating",
    "FSAT": "fan",
    "SSMT": "steam",
    "TreasureHunt": "treasure hunt",
    "WasteWater": "waste water",
    "Water": "water",
    "CompressedAir": "compressed air",
    "ProcessCooling": "process cooling",
    "motorInventory": "motor inventory, whose motors need not drive pumps",
    "compressedAirInventory": "compressed air inventory",
}
# Kept even when empty, so that a stored reading gives way to the one that is now named.
_ALWAYS = ("site", "tag", "measured_kw", "measured_amps")


def measur_sheet(utf8: bytes, default_site: str, units: str | None, notices: Notices) -> Sheet:
    """One row a pump, in the order of the file, under a header of our own column names."""
    lines: list[Line] = []
    items = list(_items(_document(utf8)))
    assessed = {str(item.body.get("id")) for item in items if item.type == "PSAT"}
    tariffs: dict[str, object] = {}
    for item in items:
        if item.type == "PSAT":
            found = [assessment_line(item, units, notices)]
        elif item.type == "pumpInventory":
            found = list(inventory_lines(item, assessed, units, notices))
        else:
            continue
        facility = child(item.settings, "facilityInfo").get("facilityName")
        site = str(facility) if facility and facility != _PLACEHOLDER_FACILITY else default_site
        for line in found:
            line["site"] = _site_for(site, line, item, tariffs, notices)
            lines.append(line)
    skipped = [
        f"{quoted(item.name)} ({_OTHER_TYPES.get(item.type, 'another kind')})"
        for item in items
        if item.type not in ("PSAT", "pumpInventory")
    ]
    if not lines:
        others = f", only {listed(skipped)}" if skipped else ""
        raise FileError.of(
            "no_pumps", f"this MEASUR export has no pump assessment or pump inventory{others}"
        )
    if skipped:
        notices.add(f"Skipped {counted(len(skipped), 'MEASUR item')}: {listed(skipped, 20)}")
    _make_tags_unique(lines, notices)
    return sheet_of("", lines, _ALWAYS)


def _with_numbers(entry: dict[str, Any]) -> dict[str, Any]:
    """A code saved as text would match none of ours, and so pick the wrong reading."""
    for key, value in entry.items():
        if isinstance(value, str) and _NUMBER.fullmatch(value) and not _TEXT_KEY.search(key):
            entry[key] = float(value)
    return entry


def _document(utf8: bytes) -> dict[str, Any]:
    if len(utf8) > limits.MOST_JSON_BYTES:
        raise limits.too_large_unpacked(limits.MOST_JSON_BYTES)
    try:
        document = json.loads(utf8, parse_int=float, object_hook=_with_numbers)
    except (ValueError, RecursionError):
        raise FileError.of(
            "damaged", "the JSON is damaged or cut off; export it from MEASUR again"
        ) from None
    if isinstance(document, list):  # Up to version 0.2.7: the entries, then the origin.
        entries = [entry for entry in document if isinstance(entry, dict)]
        document = {
            "assessments": entries,
            "origin": entries[-1].get("origin") if entries else None,
        }
    origin = document.get("origin")
    if origin not in _ORIGINS:
        kind = f"a MEASUR {origin} file" if str(origin).startswith("AMO-") else "other JSON"
        raise FileError.of(
            "wrong_kind", f"this is {kind}, not a MEASUR export of assessments or inventories"
        )
    return dict(document)


def _items(document: dict[str, Any]) -> Iterator[Item]:
    """Directories may hold second copies of their items, so only the top lists are read."""
    settings = children(document, "settings")
    for group, wrapper, link in (
        ("assessments", "assessment", "assessmentId"),
        ("inventories", "inventoryItem", "inventoryId"),
    ):
        for entry in children(document, group):
            if "dataBackupId" in document:  # A backup has bare items and one list of settings.
                own = (s for s in settings if link in s and s[link] == entry.get("id"))
                folder = (
                    s for s in settings if s.get("directoryId", "") == entry.get("directoryId")
                )
                yield Item(entry, next(own, {}) or next(folder, {}), {})
            elif body := child(entry, wrapper):
                yield Item(body, child(entry, "settings"), child(entry, "calculator"))


def _site_for(
    site: str, line: Line, item: Item, tariffs: dict[str, object], notices: Notices
) -> str:
    """A site has one tariff, and MEASUR has one for each item."""
    tariff = line.get("tariff_per_kwh")
    if tariff is not None and tariffs.setdefault(site, tariff) != tariff:
        site = f"{site} ({tariff} per kWh)"
        notices.add(f"{quoted(item.name)} has a tariff of its own, so it goes to {quoted(site)}")
    factor = line.get("co2e_kg_per_kwh")
    if factor is not None and tariffs.setdefault(f"{site}\0carbon", factor) != factor:
        notices.add(f"{quoted(item.name)} takes the emission factor of its site's first item")
        line["co2e_kg_per_kwh"] = None
    return site


def _make_tags_unique(lines: list[Line], notices: Notices) -> None:
    seen: Counter[tuple[str, str]] = Counter()
    for line in lines:
        key = line["site"], line["tag"]
        seen[key] += 1
        if seen[key] > 1:
            line["tag"] = f"{line['tag']} ({seen[key]})"
            notices.add(f"Several pumps are named {quoted(key[1])}: the later ones are numbered")
