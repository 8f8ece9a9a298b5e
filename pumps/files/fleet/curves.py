"""Makers' curves: a file of many pumps' curves, or one pump's pasted rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from pumps.engine.inputs.records import CurvePoint
from pumps.engine.inputs.units import WATER_WEIGHT, Display
from pumps.engine.inputs.validation import curve_problems
from pumps.files.errors import FileError, Notices, RowProblem, quoted
from pumps.files.fleet.drafts import FleetDraft, PumpDraft, Values
from pumps.files.formats.grid import open_sheets
from pumps.files.formats.numbers import split_number
from pumps.files.formats.sheet import Row, Sheet, cell_text, folded
from pumps.files.formats.unit_names import US_UNITS
from pumps.files.headers.layout import Table, find_table
from pumps.files.headers.mapping import (
    Column,
    check_units,
    match_columns,
    report_unread,
    settle_rivals,
)
from pumps.files.headers.matching import CURVE
from pumps.files.headers.rows import read_rows
from pumps.files.messages import Message
from pumps.files.options import TableOptions
from pumps.text import listed

_UNNAMED_COLUMNS = ("flow", "head", "efficiency", "npshr")
# Parted by spaces, with at most a comma after each: not a row that any separator would split.
_SPACED = re.compile(r"[\d.,%]*[\d%]( +[\d.,%-]*[\d%-])+")


def read_curve(data: bytes, name: str, *, units: str | None = None) -> tuple[CurvePoint, ...]:
    """One pump's curve, in rising flow. Rows with no header are flow, head, efficiency, NPSHr.

    >>> read_curve(b"0 35 0\\n90 33.7 56\\n180 30 75", "Pasted rows", units="si")[2]
    CurvePoint(flow_m3h=180.0, head_m=30.0, pump_efficiency_pct=75.0, brake_kw=None, npshr_m=None)
    """
    notices, options = Notices(), TableOptions(units=units)
    try:
        sheets = [_split_at_spaces(sheet) for sheet in open_sheets(data, None, notices)]
        table = _unnamed_table(sheets) or find_table(sheets, CURVE.recognise, options, notices)
        columns = _columns(table, options)
        points = list(_points(table, columns, options, notices))
        problems = [problem for _, _, found in points for problem in found]
        if len(tags := {values.pop("tag", None) for _, values, _ in points} - {None}) > 1:
            names = listed(sorted(map(quoted, tags)))
            raise FileError.of(
                "several_curves",
                f"it has the curves of several pumps ({names}); keep only this pump's",
            )
        if not problems:
            points.sort(key=lambda point: point[1]["flow_m3h"])
            curve = tuple(CurvePoint(**_without_site(values)) for _, values, _ in points)
            labels = {column.field.attribute: column.name for column in columns if column.field}
            labels.setdefault("head_m", labels.get("pressure_rise_kpa", ""))
            problems = [
                RowProblem(
                    points[p.index if p.index is not None else -1][0],
                    labels[p.field],
                    Message("impossible", p.message),
                )
                for p in curve_problems(curve, Display(units or "si"))
            ]
        if problems:
            raise FileError(*(problem.described for problem in problems))
        if not points:
            raise FileError.of("no_rows", "it has no points")
    except FileError as error:
        raise error.about(name) from None
    return curve


def _without_site(values: Values) -> Values:
    return {attribute: value for attribute, value in values.items() if attribute != "name"}


def attach_curves(
    draft: FleetDraft, sheets: Sequence[Sheet], source: str, options: TableOptions
) -> None:
    """Gives the draft's pumps their curves. A curve with no site goes to each pump of its tag."""
    notices = Notices()
    table = find_table(sheets, CURVE.recognise, options, notices)
    columns = _columns(table, options)
    sole_tag = ""
    if not any(column.key == "tag" for column in columns):
        if len({(pump.site, pump.listed_as or pump.tag) for pump in draft.pumps}) != 1:
            raise FileError.of("no_tag", "it needs a “tag” column, to say whose curve each row is")
        sole_tag = draft.pumps[0].listed_as or draft.pumps[0].tag
    report_unread(columns, notices)
    by_tag: dict[str, list[PumpDraft]] = {}
    for pump in draft.pumps:
        for tag in filter(None, (pump.tag, pump.listed_as)):
            by_tag.setdefault(tag, []).append(pump)
    for number, values, problems in list(_points(table, columns, options, notices)):
        tag, site = values.pop("tag", sole_tag), values.pop("name", None)
        pumps = by_tag.get(tag, [])
        if site is not None:
            same = [pump for pump in pumps if pump.site == site]
            pumps = same or [pump for pump in pumps if folded(pump.site) == folded(site)]
        elif len({pump.site for pump in pumps}) > 1:
            notices.add(f"The curve of {quoted(tag)} has no site: each pump of that tag gets it")
        if not tag:
            untagged = Message("no_tag", "every row needs its tag")
            draft.problems.append(RowProblem(number, "tag", untagged, "", source))
        elif not pumps:
            notices.add("Curves of pumps that are not in the fleet's file are not used", number)
        for pump in pumps:
            if pump.curve_source != source:
                pump.curve, pump.curve_source = [], source
            pump.curve.append((number, values))
            pump.problems += [problem._replace(tag=tag, source=source) for problem in problems]
    draft.notices.include(notices, source)


def _columns(table: Table, options: TableOptions) -> list[Column]:
    columns = match_columns(table, CURVE, options)
    settle_rivals(columns)
    keys = {column.key for column in columns}
    if "flow" not in keys or not keys & {"head", "pressure_rise"}:
        raise FileError.of(
            "no_curve", "a curve needs a flow column and a head column, each with its unit"
        )
    check_units(columns)
    return columns


def _points(
    table: Table, columns: Sequence[Column], options: TableOptions, notices: Notices
) -> Iterator[tuple[int, Values, list[RowProblem]]]:
    for number, readings, problems in read_rows(table, columns, CURVE, options, notices):
        values: Values = {}
        for column, reading in readings:
            value: Any = reading.value
            earlier: Any = values.setdefault(reading.attribute, value)
            if earlier != value and abs(earlier - value) > 0.03 * earlier:
                message = Message(
                    "columns_disagree",
                    "disagrees with an earlier column for the same figure; keep only one",
                )
                problems.append(RowProblem(number, column.name, message))
        if (rise := values.pop("pressure_rise_kpa", None)) is not None:
            is_us = any(reading.unit in US_UNITS for _, reading in readings)
            values.setdefault("head_m", 1000 * rise / WATER_WEIGHT["us" if is_us else "si"])
        if not problems and not {"flow_m3h", "head_m"} <= set(values):
            problems.append(
                RowProblem(
                    number, "", Message("half_a_point", "a point needs both its flow and its head")
                )
            )
        yield number, values, problems


def _split_at_spaces(sheet: Sheet) -> Sheet:
    """Typed rows, and those copied from a PDF, have only spaces between their numbers."""
    lines = [",".join(map(cell_text, row)) for row in sheet.top]
    numeric = [line for line in lines if line[:1].isdigit()]
    if sheet.separator != "," or not numeric or not all(map(_SPACED.fullmatch, numeric)):
        return sheet

    def rows() -> Iterator[Row]:
        for row in sheet.rows():
            # A unit in brackets stays with the name before it.
            yield list(re.split(r" +(?![ (\[])", ",".join(map(cell_text, row))))

    return replace(sheet, rows=rows, separator=" ")


def _unnamed_table(sheets: Sequence[Sheet]) -> Table | None:
    rows = [
        texts for sheet in sheets[:1] for row in sheet.top if any(texts := [*map(cell_text, row)])
    ]
    if len(sheets) != 1 or not rows or not all(map(split_number, rows[0][:2])):
        return None
    width = max(index + 1 for row in rows for index, text in enumerate(row) if text)
    if not 2 <= width <= len(_UNNAMED_COLUMNS):
        raise FileError.of(
            "no_header",
            "rows with no header must be flow, head, and then efficiency and NPSH required if "
            f"known; these have {width} cells. Put a header above them",
        )
    return Table(sheets[0], tuple((name,) for name in _UNNAMED_COLUMNS[:width]), 0, 0)
