"""Sums that are kept for a site follow every kind of change to it."""

from dataclasses import replace

import pytest
from django.db import transaction

from pumps.engine.inputs.records import PumpRecord, SiteRecord
from pumps.models import Pump
from pumps.services import editing
from pumps.services.sites import add_site, delete_site
from pumps.services.storing import store_pumps
from pumps.services.sums import sums_of_sites
from tests.examples import WASTEFUL, WORKED_EXAMPLE

SMALL, LARGE = 10_916, 244_047


def kwh(*sites):
    return pytest.approx(sum(row["kwh"] for row in sums_of_sites([s.pk for s in sites])), abs=2)


def test_an_edit_an_addition_and_a_deletion_each_show_at_once(site, pump):
    assert kwh(site) == SMALL
    store_pumps(pumps=[(site, replace(WASTEFUL, tag=pump.tag))])
    assert kwh(site) == LARGE
    store_pumps(pumps=[(site, replace(WORKED_EXAMPLE, tag="New"))])
    assert kwh(site) == SMALL + LARGE
    Pump.objects.filter(pk=pump.pk).delete()
    assert kwh(site) == SMALL
    Pump.objects.all().delete()
    assert sums_of_sites([site.pk]) == []


def test_a_pump_that_moves_leaves_one_site_and_joins_the_other(site, pump):
    other = add_site(SiteRecord("Other"))
    assert (kwh(site), kwh(other)) == (SMALL, 0)
    pump.site = other
    editing.save_pump(pump)
    assert (kwh(site), kwh(other)) == (0, SMALL)


def test_a_deleted_site_has_no_sums(site, pump):
    assert kwh(site) == SMALL
    site_id = site.pk
    delete_site(site)
    assert sums_of_sites([site_id]) == []


def test_a_change_that_is_rolled_back_leaves_no_trace(site, pump):
    with transaction.atomic():
        store_pumps(pumps=[(site, replace(WASTEFUL, tag=pump.tag))])
        assert kwh(site) == LARGE
        transaction.set_rollback(True)
    assert kwh(site) == SMALL


def test_only_the_sites_asked_for_count_and_unchanged_ones_are_not_added_again(
    site, pump, django_assert_num_queries
):
    other = add_site(SiteRecord("Other"))
    store_pumps(pumps=[(other, WASTEFUL)])
    assert kwh(site, other) == SMALL + LARGE
    with django_assert_num_queries(1):
        assert kwh(other) == LARGE


def test_the_sums_of_a_finding_are_kept_apart_and_follow_a_change(site, pump):
    def without_hours():
        return sum(row["listed"] for row in sums_of_sites([site.pk], "missing_hours"))

    assert (kwh(site), without_hours()) == (SMALL, 0)
    store_pumps(pumps=[(site, PumpRecord("Bare"))])
    assert without_hours() == 1
    store_pumps(pumps=[(site, replace(WASTEFUL, tag="Bare"))])
    assert (kwh(site), without_hours()) == (SMALL + LARGE, 0)
