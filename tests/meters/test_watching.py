"""Trends, alerts, the monthly mail, and proof from the meter."""

from dataclasses import replace
from datetime import date

import pytest

from pumps.engine.inputs.units import Display
from pumps.engine.tracking.savings import Verdict
from pumps.models import DriftAlert, Meter, Project
from pumps.services.meters import alerts, mail
from pumps.services.meters.editing import delete_meter
from pumps.services.meters.progress import progress_pdf, proven_total
from pumps.services.meters.proofs import meter_proof
from pumps.services.meters.trends import trend
from pumps.services.plans.portfolio import attention_reason, needing_attention
from pumps.services.pump.editing import add_pump
from tests.common.forms import words
from tests.examples import WORKED_EXAMPLE
from tests.meters.bills import SEASON, START, monthly, new_meter, pumping, store
from tests.reports.reading import text


def finished(pump, on, forecast_kwh=12_000):
    return Project.objects.create(
        pump=pump,
        title="Overhaul",
        keys=["overhaul"],
        status="done",
        done_on=on,
        baseline_survey=0,
        currency="USD",
        baseline_kwh=60_000,
        forecast_kwh=forecast_kwh,
        forecast_range_kwh=0,
    )


def test_a_trend_counts_an_inner_meter_only_where_the_outer_is_unread(site, pump):
    new_meter(site, monthly([100, 100, None, 100]), "Pump", pump=pump)
    new_meter(site, monthly([None, 1000, None, 1000]), other_share_pct=10)
    new_meter(site, monthly([7] * 4), "Check", is_counted=False)
    months = trend(Meter.objects.all(), START, date(2023, 4, 1)).months
    assert [each.kwh for each in months] == [100, 900, None, 900]
    assert months[1].cost == {"USD": pytest.approx(108)}
    assert [each.lacks_electricity for each in months] == [False, False, True, False]


def test_a_new_meter_is_no_rise_on_last_year(site):
    pumping(site, [1.1], "Old")
    new_meter(site, monthly([9000], date(2024, 1, 1)), "New", group="G")
    Meter.objects.filter(name="Old").update(group="H")
    (month,) = trend(Meter.objects.all(), date(2024, 1, 1), date(2024, 1, 1)).months
    assert (month.kwh, month.change_pct) == pytest.approx((13_400, 10))
    assert month.kwh_per_m3 == pytest.approx(0.55)


def test_a_rise_says_since_when_and_what_it_costs_until_it_ends(site, manager):
    meter = pumping(site, [1, 1, 1.1, 1.1])
    alert = meter.alerts.get()
    assert (alert.since, round(alert.rise_pct)) == (date(2024, 3, 1), 10)
    # 10% of 0.5 × 19,000 m³ in 61 days, at 0.12 a kWh.
    assert alert.cost_per_month == pytest.approx(950 / 61 * 30.4375 * 0.12)
    alerts.acknowledge(alert, "Ragged", user=manager)
    store(meter, monthly([0.55 * SEASON[4]], date(2024, 5, 1)))
    store(Meter.objects.get(kind="volume"), monthly(SEASON[4:8], date(2024, 5, 1)))
    assert alerts.open_alerts(Meter.objects.all()).get().note == "Ragged"
    assert not alerts.new_alerts(Meter.objects.all())
    store(meter, monthly([0.5 * m3 for m3 in SEASON[5:8]], date(2024, 6, 1)))
    assert meter.alerts.get().ended_on == date(2024, 6, 1)


def test_a_corrected_bill_takes_a_false_alert_away(site):
    meter = pumping(site, [1.2, 1.2])
    store(meter, monthly([4000, 3500], date(2024, 1, 1)))
    assert not DriftAlert.objects.exists()


def test_wear_after_a_project_is_measured_from_the_better_year(site, pump):
    finished(pump, date(2024, 1, 1))
    meter = pumping(site, [0.7] * 12 + [0.8, 0.8])
    assert meter.alerts.get().since == date(2025, 1, 1)


def test_one_pumps_volume_is_no_baseline_for_a_site_of_two(site, pump):
    other = add_pump(site, replace(WORKED_EXAMPLE, tag="Other"), user=None)
    meter = new_meter(site, monthly([500] * 12))
    new_meter(site, monthly([100] * 12), "A", kind="volume", pump=pump)
    assert Meter.objects.get(pk=meter.pk).detail.observations == []
    new_meter(site, monthly([50] * 12), "B", kind="volume", pump=other)
    assert alerts.observations_of(Meter.objects.get(pk=meter.pk))[0].volume_m3 == 150


def test_the_mail_goes_once_a_month_and_tells_of_the_users_sites(
    site, manager, settings, mailoutbox, django_user_model
):
    settings.MAIL_IS_ON = True
    pumping(site, [1.2, 1.2], "Well & tank")
    manager.email = "manager@example.org"
    manager.save()
    stranger = django_user_model.objects.create(username="other", email="other@example.org")
    for user in (manager, stranger):
        mail.ask_for_mail(user, "https://pumps.example.org")
    assert (mail.send_due_mail(), mail.send_due_mail()) == (2, 0)
    own, others = sorted(mailoutbox, key=lambda each: each.to)
    assert "North, Well & tank: 20% more since January 2024" in own.body
    assert "1 rise in use, 2 meters with readings missing" in own.subject
    assert "Well" not in others.body


def test_mail_that_is_not_taken_is_tried_again(manager, settings, monkeypatch):
    def refuse(*args):
        raise ConnectionRefusedError

    settings.MAIL_IS_ON = True
    type(manager).objects.update(email="manager@example.org")
    mail.ask_for_mail(manager, "")
    with monkeypatch.context() as patched:
        patched.setattr(mail, "send_mail", refuse)
        assert mail.send_due_mail() == 0
    assert mail.send_due_mail() == 1


def test_two_projects_share_one_saving_and_the_report_counts_it_once(site, pump):
    other = add_pump(site, replace(WORKED_EXAMPLE, tag="Other"), user=None)
    projects = finished(pump, date(2024, 1, 1), 9000), finished(other, date(2024, 1, 1), 3000)
    pumping(site, [0.8] * 12)
    proofs = [*map(meter_proof, projects)]
    # A fifth of 0.5 × 120,000 m³.
    assert [each.kwh for each in proofs] == pytest.approx([9000, 3000])
    assert [each.verdict for each in proofs] == ["Proven", "Proven"]
    pumping(site, [0.8] * 12, "Inner", pump=pump)
    assert proven_total([*map(meter_proof, projects)])[0] == pytest.approx(12_000)
    said = text(progress_pdf(site, date(2024, 1, 1), date(2024, 12, 1), Display("si")))
    for phrase in ("48,000 kWh", "20.0% less", "Proven, by the meter Inner", "compliance with no"):
        assert phrase in " ".join(said.split())


def test_a_project_done_after_the_last_reading_borrows_no_proof(site, pump):
    early, late = finished(pump, date(2024, 1, 1)), finished(pump, date(2024, 8, 1))
    pumping(site, [0.8] * 6)
    assert (meter_proof(early).share, meter_proof(late).savings.verdict) == (1, Verdict.NOT_YET)


def test_a_project_that_a_meter_proves_waits_for_no_survey(site, pump):
    finished(pump, date(2024, 1, 1))
    projects = Project.objects.all()
    projects.update(volume_m3=120_000)
    assert needing_attention(projects).count() == 1
    meter = pumping(site, [0.8] * 6)
    assert (needing_attention(projects).count(), attention_reason(projects.get())) == (0, "")
    delete_meter(meter, user=None)
    assert needing_attention(projects).count() == 1


def test_a_saving_that_only_a_meter_proves_is_not_called_unproven(signed_in, site, pump):
    finished(pump, date(2024, 1, 1))
    pumping(site, [0.8] * 6)
    for url in ("/overview/", "/projects/", site.get_absolute_url()):
        page = words(signed_in.get(url))
        assert "Meters prove the saving of 1 " in page
        assert "None yet" not in page and "no saving proven" not in page


def test_bills_without_volume_cannot_tell(site, pump):
    new_meter(site, monthly([1000] * 12 + [500] * 12))
    proof = meter_proof(finished(pump, date(2024, 1, 1)))
    assert (proof.verdict, proof.kwh) == ("Cannot tell", None)
    assert "No volume meter" in proof.reasons[0]
