"""The rule that picks the one advice. Ten years at 3% make 1 a year worth 8.5302."""

from dataclasses import replace

from pytest import approx

from pumps.engine.assess import assess
from pumps.engine.inputs.typical import with_guessed_hours
from tests.examples import US, WASTEFUL

# The pump saves 5,339 a year and the motor adds 1,311: worth 45,538 and 11,186.
BOTH = replace(WASTEFUL, control="on_off", duty_type="volume")


def advised(record):
    advice = assess(record).advice
    return advice.step, advice.work and advice.work.keys


def test_a_cheaper_set_wins_if_it_gains_85_percent_of_the_best():
    # 35,538 against 35,538 + 11,186 − the motor's price: 85% of it at a price of 4,915.
    assert advised(replace(BOTH, motor_quote=4800)) == ("do", ("pump", "motor"))
    assert advised(replace(BOTH, motor_quote=5000)) == ("do", ("pump",))


def test_with_no_tariff_it_goes_by_energy():
    # 53,385 kWh is 80% of the 66,499 that both save.
    record = replace(BOTH, site=replace(US, tariff_per_kwh=None))
    assert advised(record) == ("tariff", ("pump", "motor"))


def test_with_no_firm_set_that_pays_it_is_one_with_a_question():
    blank = replace(BOTH, duty_points=(replace(BOTH.duty_points[0], hours=None),))
    advice = assess(with_guessed_hours(blank, 6000)).advice
    assert (advice.step, advice.question, advice.planned()) == ("ask", "hours", None)
    assert advice.planned(with_questions=True) is advice.work


def test_where_nothing_pays_there_is_no_work_and_the_nearest_is_named():
    advice = assess(replace(BOTH, pump_quote=50_000, motor_quote=1e6)).advice
    assert (advice.work, advice.nearest.npv) == (None, approx(45_538 - 50_000, abs=2))


def test_outside_usd_the_saving_is_named_and_the_rate_is_asked_for():
    record = replace(BOTH, site=replace(US, currency="EUR"), pump_quote=None, motor_quote=None)
    advice = assess(record).advice
    assert (advice.step, advice.work.savings_cost) == ("rate", approx(6650, abs=5))
    assert advised(replace(record, site=replace(record.site, usd_rate=0.9)))[0] == "do"


def test_a_part_with_no_price_does_not_carry_one_that_loses():
    record = replace(BOTH, drive="v_belt", pump_quote=1e6, motor_quote=1e6)
    assert advised(record) == ("quote", ("belt",))
