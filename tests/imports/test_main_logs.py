"""A group takes a log of its main's flow alone."""

from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pytest import approx

from pumps.engine.inputs.records import GroupDuty, GroupRecord
from pumps.models import DutyPoint, Pump
from pumps.services.groups.editing import find_group
from pumps.services.pump.storing import store_pumps
from tests import riverside
from tests.common.forms import answer, answers, submit, words
from tests.common.pages import links


@pytest.fixture
def station(site):
    pumps = [(site, pump) for pump in riverside.pumps()]
    store_pumps(pumps=pumps, groups=[(site, riverside.main(with_flows=False))])
    return site


def upload(client, text, url=None):
    file = SimpleUploadedFile("flow.csv", text.encode())
    return client.post(url or reverse("import"), {"file": file}, follow=True).request["PATH_INFO"]


def flows(site):
    duties = find_group(site, "Main").record.duty_points
    return {round(duty.flow_m3h / riverside.GPM): duty.hours for duty in duties}


YEAR = approx({gpm: 365 * hours for gpm, hours in riverside.DAY.items()})


def test_a_stations_flow_becomes_the_groups_total_flows(signed_in, station):
    preview = upload(signed_in, riverside.flow_log())
    page = signed_in.get(preview)
    assert answers(page) == ["Main"]
    assert flows(station) == {}
    assert submit(signed_in, preview).url == reverse("group", args=[station.pk, "Main"])
    assert flows(station) == YEAR
    assert find_group(station, "Main").assessed().annual_kwh > 0
    assert not DutyPoint.objects.exists()


def test_from_the_groups_page_any_flow_is_the_groups(signed_in, station):
    url = f"{reverse('log_import')}?group_of={Pump.objects.get(tag='HL-1').pk}"
    assert url in links(signed_in.get(reverse("group", args=[station.pk, "Main"])))
    preview = upload(signed_in, riverside.flow_log(header="Time,FT-101 flow (gpm)"), url)
    columns = preview.replace("preview", "columns")
    assert submit(signed_in, columns, {"season_hours": "4380"}).url == preview
    submit(signed_in, preview)
    assert flows(station) == approx({q: 182.5 * hours for q, hours in riverside.DAY.items()})


def test_the_flow_can_still_be_given_to_one_pump(signed_in, station):
    preview = upload(signed_in, riverside.flow_log())
    answer(signed_in, preview, {0: ""})
    answer(signed_in, preview, {1: "HL-2"})
    submit(signed_in, preview)
    assert flows(station) == {}
    assert set(DutyPoint.objects.values_list("pump__tag", flat=True)) == {"HL-2"}


def test_a_short_log_shares_the_groups_known_hours(signed_in, station):
    typed = replace(riverside.main(), duty_points=(GroupDuty("Typed", 2400, 300),))
    store_pumps(pumps=[], groups=[(station, typed)])
    preview = upload(signed_in, riverside.flow_log(days=1))
    assert "The total flows that they replace" in words(signed_in.get(preview))
    submit(signed_in, preview)
    assert flows(station) == approx({600: 600, 1500: 800, 2300: 700, 3300: 300})


def test_a_short_log_with_no_hours_known_is_not_saved_and_says_why(signed_in, station):
    preview = upload(signed_in, riverside.flow_log(days=1))
    assert "under a week gives no hours" in words(submit(signed_in, preview))
    assert flows(station) == {}


def test_flows_that_cannot_be_solved_yet_are_kept_and_say_what_is_missing(signed_in, station):
    store_pumps(pumps=[], groups=[(station, GroupRecord("Main", static_head_m=30))])
    preview = upload(signed_in, riverside.flow_log())
    assert "count once the group has" in words(signed_in.get(preview))
    page = signed_in.get(submit(signed_in, preview).url)
    assert "total flow and head with the valves open" in words(page) and flows(station) == YEAR
