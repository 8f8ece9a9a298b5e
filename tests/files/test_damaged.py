"""Damaged copies of sample files: each gives a result or a refusal, and never a traceback."""

import contextlib
import gzip
import io
import json
import os
import random
import re
import warnings
import zipfile

import pytest

from pumps.files.errors import BadCell, FileError
from pumps.files.formats.carried_tariff import CarriedTariff, read_tariff, tariff_cell
from pumps.files.formats.workbook_formats import sheet_formats
from pumps.files.options import NamedFile
from pumps.files.tariffs.downloads import read_urdb
from tests.files.logs import test_ambiguities as logs
from tests.files.logs.reading import log
from tests.files.meters.reading import read as read_meters
from tests.files.peers import test_measur as measur
from tests.files.samples import day_log, fleet, messy_workbook, ods
from tests.files.tariffs.test_urdb import RECORD
from tests.files.test_properties import AWKWARD, read_everything

COPIES = int(os.environ.get("PROPERTY_EXAMPLES", 60))
_WORD = re.compile(rb"[\w.:+-]+")


def damaged(data, chance):
    """With one to three faults, such as a cut, a stray byte, a lost line or an awkward word."""
    for _ in range(chance.randint(1, 3)):
        at, lines = chance.randrange(len(data) + 1), data.splitlines(keepends=True) or [b""]
        row, words = chance.randrange(len(lines)), list(_WORD.finditer(data))
        match chance.randrange(8):
            case 0:
                data = data[:at]
            case 1:
                data = data[:at] + chance.randbytes(chance.randint(1, 3)) + data[at + 1 :]
            case 2:
                data = data[:at] + data[at + chance.randint(1, 30) :]
            case 3:
                data = b"".join(lines[:row] + lines[row + 1 :])
            case 4:
                data = b"".join([*lines[:row], chance.choice(lines), *lines[row:]])
            case _ if words:
                word, other = chance.choice(words), chance.choice(words)[0]
                new = chance.choice([other, chance.choice(AWKWARD).encode()])
                data = data[: word.start()] + new + data[word.end() :]
    return data


def try_copies(name, sample, read, copies=COPIES, refusal=FileError):
    for seed in range(copies):
        data = damaged(sample, random.Random(f"{name} {seed}"))
        try:
            with contextlib.suppress(refusal), warnings.catch_warnings(action="error"):
                read(data)
        except Exception as error:
            error.add_note(f"Seed {seed}: {data[:2000]!r}")
            raise


def hourly(quarters):
    """In a short file, more of the damage falls on the header and on the ends."""
    return "".join(quarters.splitlines(keepends=True)[::4])


STOCK = measur.inventory({"name": "A", "fieldMeasurements": {"operatingFlowRate": 90}})
TABLES = {
    "fleet": "Tag,Flow (gpm),Head (ft),Motor HP,Hours\nP-1,200,100,7.5,2000\nP-2,300,80,10,\n",
    "log": hourly(day_log(days=1)),
    "log with zones": hourly(day_log(stamp="%Y-%m-%dT%H:%M+01:00", days=1, start=(2026, 10, 25))),
    "log with gaps": hourly(logs.timed("kW", [row for row in logs.six_hours_a_day(4) if row[1]])),
    "registers": log(
        "kWh meter,Run hours,Flow total (m3)", *(f"{90 + n},{n},{7 * n}" for n in range(9))
    ),
    "counter of the day": logs.day_counter("Energy today (kWh)"),
    "station": log("P1 kW,P2 kW,Flow (l/s),Head (m)", *["5,7,30,20", "5,0,15,18"] * 3),
    "points": log("Tag Name,Value,Units", *["P1_Power,20,kW", "P1_Flow,10,l/s"] * 3),
    "data sheet": "Parameter,Unit,P-1,P-2\nFlow,gpm,200,300\nHead,ft,90,80\nMotor,hp,10,15\n",
    "attributes": "Asset,Attribute,Value,Unit\nP-1,Flow,20,l/s\nP-1,Head,30,m\nP-2,Flow,9,l/s\n",
    "schedule": "Mark,Qty,HP,V/Ph/Hz,Remarks\nCHWP-1 & 2,2,7-1/2,460/3/60,1\n1. Duty/standby\n",
    "MEASUR": measur.export(measur.assessment(), inventories=[STOCK]),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_damaged_fleet_or_log(name):
    try_copies(name, TABLES[name].encode(), read_everything)


SIDE_FILES = {
    "curves": "tag,flow_gpm,head_ft,efficiency\nP-1,0,120,0\nP-1,200,100,75\nP-1,300,70,65\n",
    "groups": "group,static_head_m,duty,hours,flow_m3h\nA,10,Summer,1800,80\nA,,Winter,900,40\n",
}


@pytest.mark.parametrize("name", SIDE_FILES)
def test_a_damaged_file_beside_a_fleet(name):
    def read(data):
        return fleet("tag,group\nP-1,A\nP-2,A\n", **{name: NamedFile(data, name)})

    found = read(SIDE_FILES[name].encode())
    assert found.groups or found.pumps[0].curve
    try_copies(name, SIDE_FILES[name].encode(), read)


def test_a_damaged_tariff_in_an_export():
    cell = tariff_cell(CarriedTariff(read_urdb(json.dumps(RECORD).encode())))
    assert read_tariff(cell)
    try_copies(
        "cell", cell.encode(), lambda data: read_tariff(data.decode("latin-1")), refusal=BadCell
    )


@pytest.mark.parametrize("part", ["xl/worksheets/sheet2.xml", "xl/styles.xml", "content.xml"])
def test_a_damaged_part_of_a_workbook(part):
    """Damage to the zip itself only fails its checksums. This reaches the parser of formats."""
    cell = b'<table:table-cell office:value-type="percentage" table:number-columns-repeated="2"/>'
    is_ods = part == "content.xml"
    old = zipfile.ZipFile(io.BytesIO(ods([["a", cell]]) if is_ods else messy_workbook()))

    def read(xml):
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
            for name in old.namelist():
                new.writestr(name, xml if name == part else old.read(name))
        with contextlib.suppress(ValueError):  # The reader's process reports it as "damaged".
            return sheet_formats(packed.getvalue(), "Pumps" if is_ods else "Schedule")

    assert read(old.read(part))
    try_copies(part, old.read(part), read)


def test_a_damaged_gzip():
    try_copies("gzip", gzip.compress(TABLES["fleet"].encode(), mtime=0), read_everything)


def test_a_damaged_model():
    # Importing them skips this test where EPANET is not installed.
    from tests.files.peers.test_epanet import MODEL, TOWN

    for model in (MODEL.format(options=""), TOWN.format(demand=40, level=1)):
        # Each is a process of its own.
        try_copies("EPANET", model.encode(), read_everything, COPIES // 6)


_NEM12_DAYS = "".join(f"300,2025010{n},{'1.5,' * 48}A,,,20250105000000,\n" for n in (1, 2))
_GREEN_BUTTON_READINGS = "".join(
    f"<IntervalReading><timePeriod><duration>3600</duration><start>{1735718400 + 3600 * n}</start>"
    "</timePeriod><value>900</value></IntervalReading>\n"
    for n in range(3)
)
METERS = {
    "bills": "Meter,Start,End,kWh,Cost\nA,2025-01-01,2025-01-31,31,4\nB,2025-02-01,2025-02-28,9,7",
    "dial": "Date,kWh reading\n2025-01-01,9700\n2025-02-01,9900\n2025-03-01,90\n2025-04-01,300\n",
    "intervals": log("kWh", 3, 1, 4, 1, 5, 9, 2, 6, minutes=15),
    "months across": "Meter,Unit,Jan-25,Feb-25,Mar-25\nA,kWh,100,200,300\nTotal,,100,200,300\n",
    "days across": f"Date,Unit,{','.join(f'{n}:00' for n in range(24))}\n2025-01-01,kWh{',2' * 24}",
    "NEM12": f"100,NEM12,202501050000,A,B\n200,1234567890,E1,1,E1,N1,7,kWh,30,\n{_NEM12_DAYS}900\n",
    "Green Button": '<feed xmlns="http://www.w3.org/2005/Atom">\n<entry><content><ReadingType>\n'
    "<uom>72</uom><powerOfTenMultiplier>0</powerOfTenMultiplier></ReadingType></content></entry>\n"
    f"<entry><content><IntervalBlock>\n{_GREEN_BUTTON_READINGS}</IntervalBlock></content></entry>\n"
    "</feed>",
}


@pytest.mark.parametrize("name", METERS)
def test_a_damaged_meter_file(name):
    assert read_meters(METERS[name]).meters
    try_copies(name, METERS[name].encode(), read_meters)


def test_a_damaged_zip_of_meter_files():
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo("bills.csv"), METERS["bills"], zipfile.ZIP_DEFLATED)
    assert read_meters(packed.getvalue()).meters
    try_copies("zip", packed.getvalue(), read_meters)


def test_a_damaged_tariff():
    try_copies("URDB", json.dumps({"items": [RECORD]}, indent=1).encode(), read_urdb)
