"""A change to a large site, or to the cost book of a large fleet, goes through a job."""

import pytest
from django.urls import reverse

from pumps.models import Assessment, CostBookEntry, Job, Site
from pumps.services.sites.editing import save_site
from pumps.services.system import jobs
from tests.common.forms import submit

PRICE = {"kind": "motor", "size": "10", "installed_usd": "900"}


@pytest.fixture(autouse=True)
def all_is_large(settings, pump):
    settings.JOB_FROM_PUMPS = 1


def tariffs():
    """The site's, and the one behind the stored cost."""
    stored = Assessment.objects.get()
    return Site.objects.get().tariff_per_kwh, round(stored.annual_cost / stored.annual_kwh, 6)


@pytest.mark.parametrize("route", ["site_edit", "admin:pumps_site_change"])
def test_a_tariff_and_its_results_appear_together(admin_client, admin_user, site, route):
    response = submit(admin_client, reverse(route, args=[site.pk]), {"tariff_per_kwh": "0.3"})
    assert response.url == Job.objects.get().get_absolute_url()
    assert tariffs() == (0.12, 0.12)
    jobs.run_waiting()
    assert tariffs() == (0.3, 0.3)
    assert site.history.first().history_user == admin_user


def test_a_change_made_while_the_job_waited_is_not_overwritten(signed_in, site):
    submit(signed_in, reverse("site_edit", args=[site.pk]), {"tariff_per_kwh": "0.3"})
    site.tariff_per_kwh = 0.2
    save_site(site)
    jobs.run_waiting()
    assert tariffs() == (0.2, 0.2)
    assert all(value in Job.objects.get().message for value in ("someone else", "0.2", "0.3"))


def test_a_name_taken_while_the_job_waited_is_refused(signed_in, site):
    submit(signed_in, reverse("site_edit", args=[site.pk]), {"name": "South"})
    save_site(Site(name="South"))
    jobs.run_waiting()
    assert "already exists" in Job.objects.get().message


def test_a_price_is_added_changed_and_deleted(admin_client):
    def prices_after(route, args, values):
        response = submit(
            admin_client, reverse(f"admin:pumps_costbookentry_{route}", args=args), values
        )
        assert response.url == Job.objects.first().get_absolute_url()
        jobs.run_waiting()
        return list(CostBookEntry.objects.values_list("installed_usd", flat=True))

    CostBookEntry.objects.all().delete()
    assert prices_after("add", [], PRICE) == [900]
    entry = [CostBookEntry.objects.get().pk]
    assert prices_after("change", entry, {"installed_usd": "950"}) == [950]
    assert prices_after("delete", entry, {}) == []


def test_a_missing_tariff_is_filled_in(signed_in, site):
    site.tariff_per_kwh = None
    save_site(site)
    response = signed_in.post(reverse("site_prices"), {"tariff": "0.4"})
    assert response.url == Job.objects.get().get_absolute_url()
    jobs.run_waiting()
    assert tariffs() == (0.4, 0.4)
