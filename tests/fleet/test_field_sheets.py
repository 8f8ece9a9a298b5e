from dataclasses import replace
from datetime import date
from io import BytesIO

import pytest
import xlsxwriter
from django.urls import reverse
from pytest import approx
from python_calamine import CalamineWorkbook

from pumps.engine.inputs.records import DutyRecord, MotorRecord, PumpRecord, SiteRecord
from pumps.engine.inputs.typical import with_guessed_hours
from pumps.files.errors import FileError
from pumps.files.options import ReadOptions
from pumps.models import Pump, Survey
from pumps.services.imports.importing import import_fleet
from pumps.services.pump import editing
from pumps.services.pump.records import pump_record
from pumps.services.sites.editing import add_site
from tests.examples import FT, GPM, HP, US
from tests.reports import awkward
from tests.reports.reading import assert_well_set, pages

pytestmark = pytest.mark.django_db

DAY = date(2026, 3, 4)


def listed(tag, hp, **more):
    """As an inventory has it: a motor, a design point and guessed hours."""
    duty = DutyRecord(flow_m3h=10 * hp * GPM, head_m=100 * FT)
    motor = MotorRecord(rated_kw=hp * HP)
    return with_guessed_hours(
        PumpRecord(tag, site=US, motor=motor, duty_points=(duty,), motor_struck="New", **more), 2000
    )


def add(site, *records):
    return [editing.add_pump(site, record, user=None) for record in records]


def workbook_rows(client, query=None):
    data = client.get(reverse("field_sheet_xlsx"), query).content
    return CalamineWorkbook.from_filelike(BytesIO(data)).get_sheet_by_index(0).to_python()


def returned(client, filled):
    """Imports the workbook with these cells filled in, by row."""
    rows, file = workbook_rows(client), BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet("Field sheet")
        for index, row in enumerate(rows):
            cells = dict(zip(rows[0], row, strict=True)) | filled.get(index + 1, {})
            sheet.write_row(index, 0, list(cells.values()))
    return import_fleet(file.getvalue(), "field sheet.xlsx", ReadOptions(), user=None)


def test_the_largest_are_chosen_and_each_has_a_page(signed_in, site):
    add(site, *(listed(f"L-{hp}", hp) for hp in range(10, 22)))
    page = signed_in.get(reverse("field_sheet"))
    assert [row.tag for row in page.context["visit"].pumps] == [
        f"L-{hp}" for hp in range(21, 11, -1)
    ]
    assert len(page.context["rows"]) == 12
    first, *sheets = pages(signed_in.get(reverse("field_sheet_pdf")).content)
    assert first.startswith("10 pumps to test")
    assert [sheet.split()[0] for sheet in sheets] == [f"L-{hp}" for hp in range(12, 22)]
    assert "Flow (gpm) 120" in sheets[0]
    assert "2,000 (a guess)" in sheets[0]


def test_a_borehole_has_no_box_for_a_suction_gauge(signed_in, site):
    add(site, listed("A", 20, pump_type="borehole"), listed("B", 20, pump_type="end_suction"))
    _, well, dry = pages(signed_in.get(reverse("field_sheet_pdf")).content)
    assert "Pumping level" in well and "Suction gauge" not in well
    assert "Suction gauge" in dry and "Pumping level" not in dry


def test_awkward_names_stay_text_and_stay_on_the_page(signed_in, site):
    pumps = add(site, *awkward.FLEET[:2], awkward.FLEET[3], listed("=1+1", 10))
    query = {"pump": [pump.pk for pump in pumps]}
    assert_well_set(signed_in.get(reverse("field_sheet_pdf"), query).content)
    assert "=1+1" in [row[1] for row in workbook_rows(signed_in, query)]


def test_other_peoples_pumps_and_bad_choices_give_no_sheet(signed_in, site):
    add(site, listed("Mine", 10))
    (secret,) = add(add_site(SiteRecord("Secret")), listed("Theirs", 90))
    assert "Theirs" not in " ".join(pages(signed_in.get(reverse("field_sheet_pdf")).content))
    for query in ({"pump": secret.pk}, {"chosen": "1"}):
        response = signed_in.get(reverse("field_sheet_pdf"), query, follow=True)
        assert "takes 1 to 200 pumps, and 0 are chosen" in response.text
    assert signed_in.get(reverse("field_sheet"), {"pump": "x"}).status_code == 404


def test_a_partly_filled_workbook_files_surveys_and_leaves_the_rest_alone(signed_in, site):
    two = replace(
        listed("B", 30),
        duty_points=tuple(DutyRecord(label, 1000, 50, 30) for label in ("Day", "Night")),
    )
    tested, half, untested = add(site, listed("A", 20), two, listed("C", 40))
    before = pump_record(untested)
    readings = {"measured_kw": 12, "flow_gpm": 180, "suction_psi": 0, "discharge_psi": 43.3}
    nameplate = {"motor_hp": 25, "motor_efficiency_pct": 91, "control": "on_off"}
    filled = {
        2: {"survey_date": DAY, "hours": 1500, **readings, **nameplate},
        3: {"survey_date": DAY, "measured_kw": 9},
    }
    assert returned(signed_in, filled).surveys_filed == 2
    tested, half, untested = Pump.objects.order_by("tag")
    record = pump_record(tested)
    # 12 kW for 1,500 hours.
    assert (tested.surveyed_on, tested.assessment.annual_kwh) == (DAY, approx(18_000))
    assert not record.hours_are_guessed
    assert (record.motor.size, record.motor.efficiency_pct, record.control) == (20, 91, "on_off")
    assert Survey.objects.get(pump=tested).duty_points[0]["flow_m3h"] == approx(200 * GPM)
    day, night = pump_record(half).duty_points
    assert (day.measured_kw, day.hours, night) == (9, 1000, two.duty_points[1])
    assert pump_record(untested) == before


@pytest.mark.parametrize(
    ("filled", "refusal"),
    [
        ({}, "has no readings yet"),
        ({2: {"survey_date": DAY, "hours": 10}}, "has no readings yet"),
        ({2: {"measured_kw": 9}}, r"row 2 \(A\).*need the day of the test"),
    ],
)
def test_a_workbook_without_dated_readings_changes_nothing(signed_in, site, filled, refusal):
    (pump,) = add(site, listed("A", 20))
    before = pump_record(pump)
    with pytest.raises(FileError, match=refusal):
        returned(signed_in, filled)
    assert pump_record(Pump.objects.get()) == before
