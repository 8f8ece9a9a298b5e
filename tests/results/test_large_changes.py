"""Here every change counts as large. `progress` is called with no lock, where others may write."""

from dataclasses import replace

import pytest
from django.db import connection

from pumps.files.options import ReadOptions
from pumps.models import Assessment, Pump, Site
from pumps.services.imports.importing import import_fleet
from pumps.services.pump import editing
from pumps.services.pump.storing import store_pumps
from pumps.services.results import large_changes
from pumps.services.results.assessments import stale_pumps
from pumps.services.sites import recomputing
from tests.engine.groups.stations import main
from tests.examples import WORKED_EXAMPLE
from tests.groups.stored import add_pair
from tests.tariffs.stored import hourly_meter, stored_tariff

# 200 gpm × 100 ft ÷ 3,960 ÷ 0.75 ÷ 0.92 × 0.7457 kW/hp.
KW = 5.458


@pytest.fixture(autouse=True)
def pumps(site, monkeypatch):
    store_pumps(pumps=[(site, replace(WORKED_EXAMPLE, tag=tag)) for tag in "AB"])
    monkeypatch.setattr(large_changes, "MOST_ASSESSED_UNDER_LOCK", 0)


def stored(name):
    return pytest.approx(
        list(Assessment.objects.order_by("tag").values_list(name, flat=True)), 1e-3
    )


def run_for(tag, hours):
    duty = Pump.objects.get(tag=tag).duty_points.get()
    duty.hours = hours
    editing.save_part(duty)


def once(action):
    actions = [action]
    return lambda done, total: actions and actions.pop()()


def change_tariff(site, user, progress):
    changes = {"tariff_per_kwh": [0.12, 0.5]}
    recomputing.change_site.run(user, progress, site_id=site.pk, changes=changes)


def import_names(progress):
    sheet = b"site,tag,name\nNorth,A,First\nNorth,B,Second\n"
    return import_fleet(sheet, "names.csv", ReadOptions(), user=None, progress=progress)


def test_each_pump_is_assessed_once_and_outside_the_transaction(site, manager, monkeypatch):
    outside, depths, rows = len(connection.atomic_blocks), [], large_changes.result_rows
    monkeypatch.setattr(
        large_changes,
        "result_rows",
        lambda pumps: depths.append(len(connection.atomic_blocks)) or rows(pumps),
    )
    change_tariff(site, manager, None)
    assert depths == [outside] * 2
    assert stored("annual_cost") == [KW * 2000 * 0.5] * 2
    assert Site.history.filter(tariff_per_kwh=0.5).count() == 1


def test_a_failure_while_assessing_leaves_the_inputs_and_their_results(site, manager):
    with pytest.raises(ZeroDivisionError):
        change_tariff(site, manager, lambda done, total: 1 / 0)
    assert Site.objects.get().tariff_per_kwh == 0.12
    assert stored("annual_cost") == [KW * 2000 * 0.12] * 2


def test_a_pump_that_is_edited_meanwhile_is_assessed_again(site, manager):
    change_tariff(site, manager, once(lambda: run_for("A", 1000)))
    assert stored("annual_cost") == [KW * 1000 * 0.5, KW * 2000 * 0.5]


def test_a_pump_that_is_deleted_meanwhile_gets_no_result(site, manager):
    change_tariff(site, manager, once(lambda: editing.delete_pump(Pump.objects.get(tag="A"))))
    assert stored("annual_cost") == [KW * 2000 * 0.5]


def test_an_import_keeps_an_edit_that_was_made_after_its_plan():
    assert import_names(once(lambda: run_for("A", 1000))).changed == 2
    assert [row.name for row in Assessment.objects.order_by("tag")] == ["First", "Second"]
    assert stored("annual_kwh") == [KW * 1000, KW * 2000]


def test_endless_edits_neither_hold_an_import_off_nor_are_lost():
    hours = []

    def edit(done, total):
        hours.append(100 * (len(hours) + 1))
        run_for("A", hours[-1])

    import_names(edit)
    assert Assessment.objects.get(tag="A").name == "First"
    assert stored("annual_kwh") == [KW * hours[-1], KW * 2000]


def test_a_plan_is_not_written_if_its_site_changes_before_the_lock(site):
    plans, edit = [], once(lambda: run_for("A", 1000))

    def plan():
        plans.append(Pump.objects.get(tag="A").duty_points.get().hours)
        edit(0, 0)
        return plans[-1]

    assert large_changes.store_planned(plan, lambda hours: hours, sites=lambda: [site.pk]) == 1000
    assert plans == [2000, 1000]


def test_a_group_that_is_edited_meanwhile_is_assessed_again(site, manager):
    Pump.objects.all().delete()
    add_pair(site)
    # Through (100, 37.5): 50 m³/h × 37.5 m × 9.79 kN/m³ ÷ 3,600 ÷ 60% is 8.5 kW each.
    steeper = [(site, main(through=(100, 37.5)))]
    change_tariff(site, manager, once(lambda: store_pumps(pumps=[], groups=steeper)))
    assert stored("annual_cost") == [8.5 * 2000 * 0.5] * 2


def test_a_few_pumps_in_a_group_are_assessed_outside_the_transaction(site, manager, monkeypatch):
    Pump.objects.all().delete()
    add_pair(site)
    monkeypatch.setattr(large_changes, "MOST_ASSESSED_UNDER_LOCK", 7)
    unlocked = []
    change_tariff(site, manager, lambda done, total: unlocked.append(done))
    assert unlocked == [1, 2]


def test_new_readings_reprice_a_large_site_after_their_commit(
    site, django_capture_on_commit_callbacks
):
    stored_tariff(site)
    Assessment.objects.update(annual_cost=0)
    with django_capture_on_commit_callbacks(execute=True):
        hourly_meter(site, days=365)
        assert stale_pumps().count() == 2
    assert not stale_pumps().exists()
    assert stored("annual_cost") == [KW * 2000 * 0.2] * 2
