"""Trends, alerts, the monthly mail, and proof from the meter."""

from dataclasses import replace
from datetime import date
from itertools import pairwise

import pytest

from pumps.engine.inputs.units import Display
from pumps.engine.tracking.baseline import fit_baseline
from pumps.engine.tracking.observations import Observation
from pumps.models import DriftAlert, Meter, Pump, Site
from pumps.services.meters import alerts, mail
from pumps.services.meters.plots import baseline_bars
from pumps.services.meters.trends import trend
from pumps.services.pump.editing import add_pump
from tests.common.forms import words
from tests.examples import WORKED_EXAMPLE
from tests.meters.bills import SEASON, START, monthly, new_meter, pumping, store
from tests.plans.stored import finished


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
    assert (
        "Well & tank at North\n  Energy use rose 20% since January 2024, from 1.89 to 2.27 kWh"
        in own.body
    )
    assert "Check for a clogged or worn impeller" in own.body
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


def test_an_alert_names_the_station_the_change_and_what_to_check(signed_in, site, pump):
    pumping(site, [1.16, 1.16], "40017-22", pump=pump)
    words_of = alerts.in_words(alerts.open_alerts(Meter.objects.all()).get(), Display("us"))
    assert words_of.station == f"{pump.tag} at North"
    # 0.5 and 0.58 kWh a m³, at 3.785 m³ to 1,000 gallons.
    change = "Energy use rose 16% since January 2024, from 1.89 to 2.20 kWh for each 1,000 gallons"
    assert words_of.change == change
    # 0.08 × 15,000 m³ in 60 days, at 0.12 a kWh.
    assert words_of.cost == "That is about $73 a month."
    for url, said in (("/meters/", change), ("/overview/", "rose 16% since January 2024")):
        page = words(signed_in.get(url))
        assert f"{pump.tag} at North" in page and said in page
    assert "Check for a clogged or worn impeller" in words(signed_in.get("/meters/"))
    assert "new load" not in words_of.advice


def test_a_pump_that_has_moved_away_is_not_named(site, pump):
    pumping(site, [1.2, 1.2], pump=pump)
    Pump.objects.update(site=Site.objects.create(name="South"))
    assert alerts.in_words(alerts.open_alerts(Meter.objects.all()).get()).station == "Main at North"


@pytest.mark.parametrize(("factor", "returns"), [(1.08, False), (1.15, False), (1.6, True)])
def test_an_acknowledged_rise_returns_when_it_grows(site, manager, factor, returns):
    meter, meters = pumping(site, [1.08] * 10), Meter.objects.all()
    alerts.acknowledge(meter.alerts.get(), "Worn", user=manager)
    november = date(2024, 11, 1)
    store(meters.get(kind="volume"), monthly(SEASON[10:], november))
    store(meter, monthly([0.5 * factor * m3 for m3 in SEASON[10:]], november))
    alert = alerts.open_alerts(meters).get()
    # The mean since the start is at most 15%.
    assert (alert.rise_pct, alert.note) == (pytest.approx(100 * (factor - 1)), "Worn")
    assert alerts.new_alerts(meters).exists() == returns
    assert ("It was 8% when it was acknowledged" in alerts.in_words(alert).cost) == returns
    alerts.acknowledge(alert, "Ragged", user=manager)
    assert not alerts.new_alerts(meters).exists()


def test_a_rise_that_is_being_mended_still_tells_its_size(site):
    assert pumping(site, [1.2, 1.2, 1, 1]).alerts.get().rise_pct == pytest.approx(20)


def test_bills_from_mid_month_leave_no_hole_in_the_baseline_chart():
    # The middles of these fall on 31 January, 2 March and 31 March, and none in February.
    ends = [date(2023, 1, 16), date(2023, 2, 15), date(2023, 3, 17), date(2023, 4, 14)]
    bills = [
        Observation(start, end, (end - start).days, daily * (end - start).days, 2 * daily * 30)
        for (start, end), daily in zip(pairwise(ends), (100, 200, 400), strict=True)
    ]
    bars = baseline_bars(fit_baseline(bills).fit, bills, [])
    assert [bar.value for bar in bars] == pytest.approx([100, 150, (16 * 200 + 15 * 400) / 31, 400])
    gapped = baseline_bars(
        fit_baseline(bills).fit, [bills[0], bills[2]._replace(start=date(2023, 4, 1))], []
    )
    assert [bar.value is None for bar in gapped] == [False, False, True, False]
