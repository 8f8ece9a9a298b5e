import csv
from dataclasses import replace

import pytest
from django.urls import reverse

from pumps.files.fleet.reading import read_fleet
from pumps.services.pump.editing import add_pump
from pumps.services.sites.editing import add_site
from pumps.services.system import jobs
from tests.common.forms import words
from tests.examples import SI, THROTTLED, WASTEFUL


@pytest.fixture
def fleet(pump):
    add_pump(pump.site, WASTEFUL, user=None)
    add_pump(add_site(SI), THROTTLED, user=None)


def export(client, file_format="csv", **query):
    return client.get(reverse("fleet_export", args=[file_format]), query, follow=True)


def ranks(response):
    rows = csv.DictReader(response.getvalue().decode("utf-8-sig").splitlines())
    return [(row["rank"], row["tag"]) for row in rows]


def test_everything_is_what_the_user_may_see(signed_in, fleet):
    assert ranks(export(signed_in)) == [("1", "P-2"), ("2", "P-1")]
    pumps = read_fleet(export(signed_in, "xlsx").getvalue(), "pumps.xlsx").pumps
    assert [pump.tag for pump in pumps] == ["P-2", "P-1"]


def test_the_view_keeps_its_filters_and_order(signed_in, fleet):
    assert ranks(export(signed_in, q="P-1")) == [("1", "P-1")]
    assert ranks(export(signed_in, sort="tag")) == [("", "P-1"), ("", "P-2")]


def test_figures_are_in_the_viewers_units(signed_in, fleet):
    signed_in.post(reverse("units"), {"units": "si"})
    assert b"flow_m3h" in export(signed_in).getvalue()


def test_what_is_not_understood_exports_nothing(signed_in, fleet):
    assert "Nothing is exported" in words(export(signed_in, verdict="odd"))
    assert export(signed_in, "exe").status_code == 404


def test_queries_do_not_grow(signed_in, site, django_assert_num_queries):
    for number in range(20):
        add_pump(site, replace(WASTEFUL, tag=str(number)), user=None)
    with django_assert_num_queries(13):
        export(signed_in)


def test_the_template_imports_once_it_is_filled_in(signed_in):
    blank = signed_in.get(reverse("import_template"), {"format": "csv"}).content
    fleet = read_fleet(blank + b"North,A,,,2000,200,100\r\n", "filled.csv")
    assert (fleet.pumps[0].duty_points[0].head_m, fleet.notices) == (30.48, [])
    assert signed_in.get(reverse("import_template")).content.startswith(b"PK")


def test_a_large_export_is_a_job_that_keeps_the_view(signed_in, manager, fleet, settings):
    settings.JOB_FROM_PUMPS = 2
    export(signed_in, sort="tag")
    assert jobs.run_waiting() == 1
    file = signed_in.get(reverse("job_file", args=[manager.jobs.get().pk]))
    assert ranks(file) == [("", "P-1"), ("", "P-2")]
