"""A file over a limit is refused before it is parsed. benchmarks/limits.py times large ones."""

import gzip

import pytest

from benchmarks.limits import write_thin_png, write_workbook
from pumps.files.errors import FileError
from pumps.files.logs import reading
from pumps.reports.logo import clean_logo
from pumps.reports.pictures import BadPicture, clean_photo
from tests.files.logs.reading import read as read_log
from tests.files.meters.reading import read as read_meters
from tests.files.samples import fleet


@pytest.mark.parametrize("clean", [clean_photo, clean_logo])
def test_a_thin_picture_is_refused_by_its_header(clean, tmp_path):
    assert clean(write_thin_png(tmp_path / "tall.png", 30_000).read_bytes())
    start = write_thin_png(tmp_path / "thin.png", 31_000).read_bytes()[:50]
    with pytest.raises(BadPicture, match="30,000 pixels wide or high"):
        clean(start)


@pytest.mark.parametrize("tag", [b"<row", b"<xf", b"<sheet", b"<Relationship"])
def test_any_part_of_a_workbook_with_very_many_attributes_is_refused(tag, tmp_path):
    workbook = write_workbook(tmp_path / "pumps.xlsx", tag, 20_000)
    with pytest.raises(FileError, match="far more attributes"):
        fleet(workbook.read_bytes(), workbook.name)


def test_a_workbook_with_a_few_unknown_attributes_is_read(tmp_path):
    workbook = write_workbook(tmp_path / "pumps.xlsx", count=100)
    [pump] = fleet(workbook.read_bytes(), workbook.name).pumps
    assert pump.duty_points[0].pump_efficiency_pct == 70


@pytest.mark.parametrize("read", [fleet, read_log, read_meters])
def test_blank_lines_in_a_gzip_count(read):
    with pytest.raises(FileError, match="split it"):
        read(gzip.compress(b"Time,kWh\n2025-01-01 00:00,5" + b"\n" * 4_000_001, 1))


def test_a_long_log_is_refused_before_its_numbers_are_looked_at(monkeypatch):
    monkeypatch.setattr(reading, "MOST_LOG_ROWS", 2)
    monkeypatch.setattr(reading, "decimal_mark", None)
    with pytest.raises(FileError, match="limit of 2 rows"):
        read_log("Time,kW\n" + "2025-01-01 00:00,5\n" * 3)
