"""Whatever changes a pump or its group, the whole group's stored results follow."""

import errno
from dataclasses import replace

import pytest
from django.core.cache import caches

from pumps.engine import assess as engine
from pumps.engine.groups import cache, measures
from pumps.engine.inputs.records import DutyRecord, GroupRecord
from pumps.engine.inputs.validation import InvalidRecord
from pumps.models import Assessment, Job, Opportunity, Pump, Site
from pumps.models.groups import Group, GroupDutyPoint
from pumps.services.groups import editing as groups
from pumps.services.history.deleted import restore_pump
from pumps.services.pump import editing, records
from pumps.services.pump.storing import store_pumps
from pumps.services.sites import editing as sites
from pumps.services.sites.recomputing import save_site
from tests.engine.groups.stations import main, member
from tests.groups.stored import PAIR_KWH, add_pair, kwh
from tests.tariffs.stored import stored_tariff

# Alone on that main, H = 40 − Q² ÷ 1000 meets 10 + Q² ÷ 2000 at 141.4 m³/h and 20 m, where the
# pump is 66.27% efficient: 11.63 kW for 2,000 hours.
ALONE_KWH = 23_260


def close(**expected):
    return pytest.approx(expected, rel=0.005)


def test_pumps_on_one_main_are_solved_together(site):
    add_pair(site)
    assert kwh(site) == close(A=PAIR_KWH, B=PAIR_KWH)


def test_a_change_to_the_group_reaches_its_pumps(site):
    add_pair(site)
    # Through (100, 37.5): each gives 50 m³/h at 60% efficiency, which is 8.516 kW.
    store_pumps(pumps=[], groups=[(site, main(through=(100, 37.5)))])
    assert kwh(site) == close(A=17_031, B=17_031)
    assert [row.history_type for row in Group.history.all()] == ["~", "+"]


@pytest.mark.parametrize("change", [{"group": ""}, {"group": "Other"}, {"status": "retired"}])
def test_the_pump_that_is_left_behind_is_assessed_again(site, change):
    _, leaver = add_pair(site)
    for name, value in change.items():
        setattr(leaver, name, value)
    editing.save_pump(leaver)
    assert kwh(site)["A"] == pytest.approx(ALONE_KWH, rel=0.005)


def test_deleting_and_restoring_a_pump(site):
    _, pump = add_pair(site)
    pump_id = pump.pk
    editing.delete_pump(pump)
    assert kwh(site) == close(A=ALONE_KWH)
    restore_pump(site, pump_id, user=None)
    assert kwh(site) == close(A=PAIR_KWH, B=PAIR_KWH)


def test_a_move_to_another_site_leaves_the_group(site):
    _, pump = add_pair(site)
    pump.site = sites.save_site(Site(name="South"))
    editing.save_pump(pump)
    assert kwh(site) == close(A=ALONE_KWH)


def test_a_group_that_spans_batches_is_assessed_whole(site, monkeypatch):
    monkeypatch.setattr(records.batches, "__defaults__", (1,))
    add_pair(site)
    assert kwh(site) == close(A=PAIR_KWH, B=PAIR_KWH)


def test_a_rename_takes_the_pumps_and_the_main_along(site):
    add_pair(site)
    groups.save_group(site, replace(main(), name="High lift"), was_named="Main")
    assert set(Assessment.objects.values_list("group", "pump__group")) == {("High lift",) * 2}
    assert Group.objects.get().name == "High lift"
    assert kwh(site) == close(A=PAIR_KWH, B=PAIR_KWH)


def test_a_name_is_taken_by_pumps_that_have_it_too(site):
    editing.add_pump(site, member("A"), user=None)
    with pytest.raises(InvalidRecord, match="already has a group"):
        groups.save_group(site, GroupRecord("Main"))


def test_choosing_its_pumps_and_deleting_it(site):
    first, _ = add_pair(site)
    groups.save_group(site, main(), was_named="Main", roles={first.pk: "duty"})
    assert list(Pump.objects.order_by("tag").values_list("group", "role")) == [
        ("Main", "duty"),
        ("", ""),
    ]
    groups.delete_group(site, "Main")
    assert not Group.objects.exists()
    assert kwh(site) == {"A": None, "B": None}


def test_a_thirteenth_pump_is_refused_and_nothing_is_stored(site):
    store_pumps(pumps=[(site, member(f"P{number}")) for number in range(12)])
    with pytest.raises(InvalidRecord, match="at most 12 pumps, and “Main” would have 13"):
        editing.add_pump(site, member("P12"), user=None)
    assert Pump.objects.count() == 12


def test_its_options_are_stored_once_with_its_lead_pump(site):
    pumps = [member("A", role="assist"), member("B", role="duty")]
    store_pumps(pumps=[(site, pump) for pump in pumps], groups=[(site, main(60, 150))])
    of_group = Opportunity.objects.filter(group="Main")
    assert ("B", "vfd:*") in of_group.values_list("pump__tag", "keys")
    assert not of_group.exclude(pump__tag="B").exists()


def test_a_site_is_copied_and_deleted_with_its_groups(site):
    store_pumps(pumps=[(site, member("A")), (site, member("B"))], groups=[(site, main(60, 150))])
    copy = sites.copy_site(site, sites.unsaved_copy(site), user=None)
    assert groups.find_group(copy, "Main").record == main(60, 150)
    assert kwh(copy) == kwh(site)
    sites.delete_site(site)
    assert (Group.objects.count(), GroupDutyPoint.objects.count()) == (1, 2)


def test_joining_takes_the_same_queries_for_any_number_of_groups(site, django_assert_num_queries):
    duty = DutyRecord(hours=1000, measured_kw=5)
    pumps = [replace(member(f"P{n}", duty), group=f"G{n // 2}") for n in range(40)]
    known = [(site, replace(main(), name=f"G{n}")) for n in range(20)]
    ids = store_pumps(pumps=[(site, pump) for pump in pumps], groups=known).added
    with django_assert_num_queries(12):
        found = dict(records.pump_records(ids[::2]))
    assert {len(record.in_group.pumps) for record in found.values()} == {2}


def test_a_few_pumps_in_groups_are_recomputed_by_a_job(site, manager, settings):
    settings.JOB_FROM_PUMPS = 27
    store_pumps(pumps=[(site, member(tag)) for tag in "ABC"], groups=[(site, main(100))])
    site.tariff_per_kwh = 0.2
    assert isinstance(save_site(site, user=manager), Job)


@pytest.fixture
def solved(monkeypatch):
    """The names of the groups that get solved, as in a process that has just started."""
    names, solve = [], engine.assess_group
    monkeypatch.setattr(engine, "_assess_group", engine._assess_group.__wrapped__)
    monkeypatch.setattr(
        engine,
        "assess_group",
        lambda group, *rest: names.append(group.record.name) or solve(group, *rest),
    )
    caches["groups"].clear()
    return names


def test_a_group_is_solved_once_for_every_process_and_page(site, signed_in, solved):
    first, _ = add_pair(site)
    for path in (first.get_absolute_url(), f"/pumps/{first.pk}/group/"):
        assert signed_in.get(path, follow=True).status_code == 200
    assert solved == ["Main"]


def test_a_description_is_saved_without_solving_the_group(site, solved):
    first, _ = add_pair(site)
    editing.change(first, user=None, notes="Noisy", name="East", serial="77")
    result = engine.assess(records.pump_record(first))
    assert solved == ["Main"]
    assert [(pump.record.name, pump.as_run.notes) for pump in result.group.pumps] == [
        ("East", "Noisy"),
        ("", ""),
    ]
    assert site.assessments.get(name="East").annual_kwh == pytest.approx(PAIR_KWH, rel=0.005)


def test_a_group_is_assessed_on_a_disk_that_takes_no_file(site, solved, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caches["groups"], "set", refuse)
    add_pair(site)
    assert kwh(site) == close(A=PAIR_KWH, B=PAIR_KWH)


def test_a_new_price_searches_no_line_up_and_gives_what_a_search_would(site, solved, monkeypatch):
    pumps = [member("A", vfd=True), member("B")]
    store_pumps(pumps=[(site, pump) for pump in pumps], groups=[(site, main(60, 150))])
    with monkeypatch.context() as patch:
        patch.delattr(measures, "Improver")
        stored_tariff(site)
        editing.change(site.pumps.get(tag="B"), user=None, vfd_quote=900)
        record = records.pump_record(site.pumps.get(tag="B"))
        from_the_store = engine.assess(record).group
    monkeypatch.setattr(cache, "store", None)
    assert from_the_store.options and from_the_store == engine.assess(record).group
