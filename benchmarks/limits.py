"""Times the refusal of files that are over a limit, and the import of the largest that are not."""

import gzip
import io
import random
import struct
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import product
from pathlib import Path

import xlsxwriter

from benchmarks.figures import Figure, duration
from benchmarks.installation import installation

_TARGET = "3 s, 500 MB"
_QUARTERS_A_YEAR = 365 * 96
_ATTRIBUTES = 3_000_000
_EXPORT_METERS = """
from pumps.services.meters.exporting import periods_zip
open({path!r}, "wb").write(periods_zip(Meter.objects.all()))
"""
_CLEAN_PHOTO = """
from pumps.reports.pictures import clean_photo
clean_photo(open({path!r}, "rb").read())
"""


def write_meters(path: Path, meters: int, rows: int) -> Path:
    """Quarter hours, with a column for each meter."""
    start, values = datetime(2025, 1, 1), ",1" * meters
    with gzip.open(path, "wt") if path.suffix == ".gz" else path.open("w") as file:
        file.write("Time" + "".join(f",Meter {n} kWh" for n in range(meters)) + "\n")
        for row in range(rows):
            file.write(f"{start + timedelta(minutes=15 * row):%F %H:%M}{values}\n")
    return path


def write_blank_lines(path: Path, start: str) -> Path:
    with gzip.open(path, "wt") as file:
        file.write(start)
        file.writelines("\n" * 1_000_000 for _ in range(400))
    return path


def write_thin_png(path: Path, height: int = 50_000_000) -> Path:
    """Black, and one pixel wide. Pillow would need the memory in question to write it."""
    header = struct.pack(">IIBBBBB", 1, height, 8, 0, 0, 0, 0)
    packer = zlib.compressobj()
    pixels = b"".join(packer.compress(bytes(2000)) for _ in range(height // 1000)) + packer.flush()
    with path.open("wb") as file:
        file.write(b"\x89PNG\r\n\x1a\n")
        for chunk in (b"IHDR" + header, b"IDAT" + pixels, b"IEND"):
            size, checksum = len(chunk) - 4, zlib.crc32(chunk)
            file.write(size.to_bytes(4) + chunk + checksum.to_bytes(4))
    return path


def _attributes(count: int) -> Iterator[bytes]:
    return (b' a%d=""' % number for number in range(count))


def write_feed(path: Path) -> Path:
    with path.open("wb") as file:
        file.write(b'<feed xmlns:espi="http://naesb.org/espi"')
        file.writelines(_attributes(_ATTRIBUTES))
        file.write(b"/>")
    return path


def write_workbook(path: Path, tag: bytes = b"<row", count: int = _ATTRIBUTES) -> Path:
    """One pump. The first `tag` of each of the workbook's parts has the attributes."""
    with xlsxwriter.Workbook(plain := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["tag", "pump_efficiency_pct"])
        sheet.write_row(1, 0, ["P-1", 0.7], book.add_format({"num_format": "0%"}))
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            before, found, after = old.read(name).partition(tag + b" ")
            with io.BufferedWriter(new.open(name, "w")) as part:
                part.write(before + found)
                part.writelines(_attributes(count if found else 0))
                part.write(b" " * bool(found) + after)
    return path


def write_model(path: Path, pumps: int) -> Path:
    """Wells of two pumps each, along one long main that ends at a tank."""
    station = {
        "JUNCTIONS": "out{n} 0 {demand} day",
        "RESERVOIRS": "well{n} {level}",
        "PIPES": "main{n} out{n} out{after} 800 {bore} 130",
        "PUMPS": "A{n} well{n} out{n} HEAD c\nB{n} well{n} out{n} HEAD c",
        "CONTROLS": "LINK B{n} CLOSED AT CLOCKTIME 7 AM\nLINK B{n} OPEN AT CLOCKTIME 10 PM",
    }
    wells = [
        {"n": n, "after": n + 1, "demand": 125 + n % 5, "level": n % 3, "bore": 20 * pumps}
        for n in range(pumps // 2)
    ]
    with path.open("w") as file:
        for section, lines in station.items():
            print(f"[{section}]", *(lines.format(**well) for well in wells), sep="\n", file=file)
        file.write(f"[TANKS]\nout{len(wells)} 30 3 0 6 {10 * pumps**0.5:.0f} 0\n")
        file.write("[CURVES]\nc 100 34\n[PATTERNS]\nday 0.8 1.2 1.1 0.9\n[OPTIONS]\nUnits CMH\n")
        file.write("[TIMES]\nDuration 24:00\nPattern Timestep 6:00\n")
    return path


def _refusals(folder: Path) -> Iterator[tuple[str, tuple[object, ...]]]:
    wide = write_meters(folder / "wide.csv", 500, 49_000)
    yield "49 MB of 500 meters", ("import_readings", wide)
    packed = write_meters(folder / "wide.csv.gz", 900, _QUARTERS_A_YEAR)
    yield "A gzip of 900 meters' year", ("import_readings", packed)
    for command, start in (
        ("import_fleet", "tag,motor_kw\nP-1,30\n"),
        ("profile", "Time,Power (kW)\n2025-01-01 00:00,30\n"),
        ("import_readings", "Month,kWh\n2025-01,30\n"),
    ):
        blank = write_blank_lines(folder / "blank.csv.gz", start)
        yield f"A gzip of blank lines, to `{command}`", (command, blank)
    photo = _CLEAN_PHOTO.format(path=str(write_thin_png(folder / "thin.png")))
    yield "A PNG of 1 × 50,000,000 pixels", ("shell", "--command", photo)
    feed, workbook = write_feed(folder / "feed.xml"), write_workbook(folder / "pumps.xlsx")
    yield "Green Button with millions of attributes", ("import_readings", feed)
    yield "A workbook with millions of attributes", ("import_fleet", workbook)


def _import_model(postgresql_url: str | None, pumps: int) -> float:
    with installation(postgresql_url) as fresh:
        model = write_model(fresh.folder / "town.inp", pumps)
        return fresh.run("import_fleet", model, "--tariff", 0.12).seconds


def _write_quarters(path: Path, meters: int, days: int) -> Path:
    """A row for each day of each meter."""
    noise, first = random.Random(1), date(2022, 1, 1)
    with path.open("w") as file:
        print(
            "meter,date,unit", *(f"{n // 4}:{n % 4 * 15:02}" for n in range(96)), sep=",", file=file
        )
        for meter, day in product(range(meters), range(days)):
            kwh = (f"{noise.uniform(5, 20):.3f}" for _ in range(96))
            print(f"Meter {meter}", first + timedelta(days=day), "kWh", *kwh, sep=",", file=file)
    return path


def _export_figures(postgresql_url: str | None) -> Iterator[Figure]:
    with installation(postgresql_url) as first, installation(postgresql_url) as second:
        quarters = _write_quarters(first.folder / "quarters.csv", 21, 3 * 365)
        first.run("import_readings", quarters, "--site", "Works")
        packed = first.folder / "export.zip"
        export = first.run("shell", "--command", _EXPORT_METERS.format(path=str(packed)))
        size = f"{packed.stat().st_size / 1e6:.0f} MB"
        yield Figure(
            f"Export of 21 meters' three years of quarter hours, {size}", str(export), "5 s"
        )
        again = second.run("import_readings", packed, "--site", "Works")
        yield Figure("`import_readings` of that export", str(again))


def limit_figures(postgresql_url: str | None) -> Iterator[Figure]:
    with installation(postgresql_url) as fresh:
        for work, arguments in _refusals(fresh.folder):
            yield Figure(f"Refusing: {work}", str(fresh.run(*arguments, fails=True)), _TARGET)
    small, large = (_import_model(postgresql_url, pumps) for pumps in (100, 1000))
    result = f"{duration(small)}; {duration(large)}, {large / small:.1f} times"
    yield Figure("`import_fleet`, EPANET models of 100; 1,000 pumps", result, "11 times")
    yield from _export_figures(postgresql_url)
