"""Reads any meter file. Its kind is told by its content. Loads numpy."""

import io
import re
import zipfile
import zlib
from contextlib import suppress
from functools import partial

import numpy as np

from pumps.engine.tracking.readings import DAY
from pumps.files.errors import FileError, Notices, quoted
from pumps.files.formats import limits
from pumps.files.formats.decoding import as_utf8, reading_file
from pumps.files.formats.grid import head_of, open_sheets, pieces
from pumps.files.formats.sheet import TOP_ROWS
from pumps.files.formats.times import time_zone
from pumps.files.headers.layout import mapped_name
from pumps.files.headers.mapping import no_such_column
from pumps.files.meters.blocks import Block, first_block, read_blocks
from pumps.files.meters.cells import decimal_mark
from pumps.files.meters.collector import Collector
from pumps.files.meters.columns import Form, Role
from pumps.files.meters.context import MOST_READINGS, Context, too_long
from pumps.files.meters.doubts import Attempt, settled
from pumps.files.meters.green_button import read_green_button
from pumps.files.meters.mapping import check_mapping
from pumps.files.meters.nem12 import is_nem, read_nem12
from pumps.files.meters.questions import numeric
from pumps.files.meters.records import MeterFile, MeterOptions
from pumps.files.meters.table import read_table
from pumps.files.meters.times import read_times
from pumps.files.meters.wide_tables import read_day_rows, read_month_columns
from pumps.files.options import NamedFile
from pumps.text import listed

_XML = re.compile(rb"\s*<(\?xml|!--|!DOCTYPE feed|(\w+:)?(feed|entry)\b)")
_MOST_UNPACKED_BYTES = 4 * limits.MOST_FILE_BYTES
# Words of a fleet sheet or a log, which no sheet of bills has.
_OF_PUMPS = {"head", "tdh", "rpm", "amps", "efficiency", "hp", "pressure", "psi", "motor", "speed"}
_MOST_MEMBERS = 100
_NOT_READINGS = ("no_readings", "no_header", "no_rows", "empty", "wrong_kind")
_OF_WORKBOOKS = {"[Content_Types].xml", "mimetype", "content.xml", "xl/workbook.xml"}


def read_meters(file: NamedFile, options: MeterOptions | None = None) -> MeterFile:
    """Raises a FileError that holds every problem that was found, and the open questions."""
    options = options or MeterOptions()
    with reading_file(file.name, Notices()):
        limits.check_file_size(len(file.data))
        check_mapping(options.mapping)
        if options.time_zone:
            time_zone(options.time_zone)
    attempt = settled(partial(_attempt, file), options)
    with reading_file(file.name, attempt.context.notices):
        return _accepted(attempt)


def _attempt(file: NamedFile, options: MeterOptions) -> Attempt:
    into = Collector(context := Context(options))
    with reading_file(file.name, context.notices):
        if (members := _zip_members(file.data)) is None:
            _read_one(file.data, into, context)
        else:
            _read_members(members, into, context)
        return Attempt(into.meters(), context)


def _accepted(attempt: Attempt) -> MeterFile:
    context = attempt.context
    context.refuse_if_unsettled()
    if not attempt.meters:
        only = f", only {listed(context.left_out)}" if context.left_out else ""
        text = f"the file holds no readings of electricity, volume or run hours{only}"
        raise FileError.of("no_readings", text)
    if context.left_out:
        context.note("left_out", f"Left out: {listed(context.left_out, 12)}")
    return MeterFile(
        meters=attempt.meters,
        options=context.options,
        notices=tuple(context.notices.messages()),
        questions=tuple(context.notices.questions),
    )


def _read_members(members: list[NamedFile], into: Collector, context: Context) -> None:
    for member in members:
        try:
            _read_one(member.data, into, context)
            context.refuse_if_unsettled()
        except FileError as error:
            if error.messages[0].code not in _NOT_READINGS:
                raise error.about(member.name) from None
            context.leave_out(f"the file {quoted(member.name)}")


def _is_xml(data: bytes) -> bool:
    return bool(_XML.match(data[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")))


def _read_one(data: bytes, into: Collector, context: Context) -> None:
    encoding = context.options.encoding
    if _is_xml(data):
        read_green_button(as_utf8(data, encoding, context.notices), into, context)
        return
    _check_size(data, context)
    sheets = open_sheets(data, encoding, context.notices)
    if sheets and is_nem(sheets[0]):
        read_nem12(sheets[0], into, context)
        return
    sheet, blocks = read_blocks(sheets, context)
    _check_mapped(blocks, context)
    for block in blocks:
        read = read_day_rows if block.slots else read_month_columns if block.months else read_table
        read(block, decimal_mark(block, sheet.separator, context), into, context)
        if block.score and (others := numeric(block, block.unread)):
            names = listed([quoted(column.label) for column in others if column.label], 12)
            if names:
                context.note("unread_columns", f"Columns not read: {names}")


def _check_size(data: bytes, context: Context) -> None:
    """Refuses a long text file by its lines, before any of it is held as rows."""
    if len(head := head_of(data)) == len(data):
        return
    wide = 1
    with suppress(FileError):
        sheets = open_sheets(head, context.options.encoding, Notices())
        if not is_nem(sheets[0]):
            wide = first_block(sheets, Context(context.options))[1].readings_a_row
    most_rows = min(limits.MOST_LOG_ROWS, MOST_READINGS // wide)
    lines = size = 0
    for piece in pieces(data):
        lines, size = lines + max(piece.count(b"\n"), piece.count(b"\r")), size + len(piece)
        if lines > most_rows + TOP_ROWS:
            each = f" of {wide:,} readings" * (wide > 1)
            raise too_long("too_many_rows", f"{most_rows:,} rows{each}")
        if size > _MOST_UNPACKED_BYTES:
            raise too_long("too_large", f"{_MOST_UNPACKED_BYTES // limits.MB} MB when unpacked")


def _check_mapped(blocks: list[Block], context: Context) -> None:
    columns = [column for block in blocks for column in block.columns]
    for name in context.options.mapping:
        if not any(mapped_name((each.label,), each.index, {name: ""}) for each in columns):
            context.problems.append(no_such_column(name, (each.label for each in columns)))


def _glance(file: NamedFile) -> Block | bool:
    """A meter sheet's header and first rows. True for Green Button or NEM12, and else False."""
    try:
        limits.check_file_size(len(file.data))
        data = head_of(next(iter(_zip_members(file.data) or ()), file).data)
        if _is_xml(data):
            return b"espi" in data.replace(b"\0", b"")
        sheets = open_sheets(data, None, Notices())
        if sheets and is_nem(sheets[0]):
            return True
        table, block = first_block(sheets, Context(MeterOptions()))
    except FileError:
        return False
    block.rows = table.samples
    return block if block.score else False


def could_be_meter_file(file: NamedFile) -> bool:
    """True if its header says when and how much, as that of a log of kW does too."""
    return bool(_glance(file))


def looks_like_meter_file(file: NamedFile) -> bool:
    """By its first rows. False for a fleet sheet, and for a log of one pump's kW or flow."""
    block = _glance(file)
    return block if isinstance(block, bool) else _is_of_meters(block)


def holds_bills(file: NamedFile) -> bool:
    """True for a meter file that no log is like: its rows are days apart, or run across."""
    block = _glance(file)
    if isinstance(block, bool):
        return block
    if block.slots or block.months or not _is_of_meters(block):
        return bool(block.slots or block.months)
    block.numbers = list(range(len(block.rows)))
    times = read_times(block, Context(MeterOptions()))
    starts = np.unique(times.start[times.is_dated]) if times else np.zeros(0)
    return len(starts) > 1 and bool(np.median(np.diff(starts)) > 2 * DAY)


def _is_of_meters(block: Block) -> bool:
    if any(column.words & _OF_PUMPS for column in block.columns):
        return False
    forms = {column.form for column in block.every(Role.AMOUNT)}
    if block.every(Role.PUMP) and Form.RATE in forms:
        return False
    return bool(block.slots or block.months or forms - {Form.RATE, Form.PEAK})


def _zip_members(data: bytes) -> list[NamedFile] | None:
    """The files in a zip, whatever they are called. None for a workbook or any other file."""
    if not data.startswith(b"PK\x03\x04"):
        return None
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return None
    wanted = [
        each
        for each in sorted(archive.infolist(), key=lambda each: each.filename)
        if not each.is_dir() and not each.filename.startswith("__MACOSX")
    ]
    if not wanted or _OF_WORKBOOKS & set(archive.namelist()):
        return None
    if len(wanted) > _MOST_MEMBERS:
        raise FileError.of("too_large", f"the zip holds over {_MOST_MEMBERS} files; split it")
    if sum(each.file_size for each in wanted) > limits.MOST_FILE_BYTES:
        raise limits.too_large_unpacked(limits.MOST_FILE_BYTES)
    try:
        return [NamedFile(_unpacked(archive, each), each.filename) for each in wanted]
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise FileError.of("damaged", "the zip is damaged, or has a password") from None


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Only these two kinds are unpacked a piece at a time, so that the stated size holds.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise FileError.of("wrong_kind", "the zip is packed in an unusual way; unpack it first")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)
