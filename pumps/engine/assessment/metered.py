"""Fits a pump's duty points to the energy that its meter recorded in a year."""

from pumps.engine.assessment.duty_chain import finish_duty
from pumps.engine.assessment.duty_results import Basis, DutyResult, Method
from pumps.engine.assessment.notes import Notes
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.units import HOURS_PER_LEAP_YEAR
from pumps.engine.physics.drivetrain import DriveTrain
from pumps.text import plain

# A wider gap between the meter and readings × hours is more than their errors would make.
MOST_METER_GAP = 0.15


def fit_to_meter(
    pump: PumpRecord,
    train: DriveTrain,
    results: tuple[DutyResult, ...],
    places: list[str],
    notes: Notes,
) -> tuple[tuple[DutyResult, ...], bool]:
    """With hours, the meter sets the power. Without them, or with guessed ones, it gives them.

    Also tells whether it gave the hours.
    """
    kwh = pump.metered_kwh or 0.0
    if kwh == 0:
        return tuple(each._replace(hours=0.0) for each in results), True
    running = [each for each in results if each.hours != 0]
    if not running:
        notes.find(
            "inconsistent_readings", f"The meter shows {plain(kwh)} kWh, but the hours are 0."
        )
        return results, False
    if not pump.hours_are_guessed and all(each.hours is not None for each in running):
        return _with_power(kwh, train, results, places, notes), False
    if not all(each.input_kw for each in running):
        return results, False
    return _with_hours(kwh, results, pump.hours_are_guessed, notes), True


def _with_power(
    kwh: float, train: DriveTrain, results: tuple[DutyResult, ...], places: list[str], notes: Notes
) -> tuple[DutyResult, ...]:
    running = [each for each in results if each.hours]
    is_known = all(each.input_kw is not None for each in running)
    found_kwh = sum(each.annual_kwh or 0 for each in running) if is_known else 0
    mean_kw = kwh / sum(each.hours or 0 for each in running)
    is_read = found_kwh and all(each.basis == Basis.MEASURED for each in running)
    if is_read and abs(kwh / found_kwh - 1) > MOST_METER_GAP:
        notes.find(
            "meter_gap",
            f"The meter shows {notes.show(kwh, 'energy')} a year; measured power × hours gives "
            f"{notes.show(found_kwh, 'energy')}. The meter's figure is used.",
        )
    if len(running) > 1:
        notes.assume("The duty points' powers are scaled alike, to add up to the metered energy.")
    fitted = []
    for result, place in zip(results, places, strict=True):
        if result.hours:
            start = result._replace(
                method=Method.METERED,
                input_kw=(result.input_kw or 0) * kwh / found_kwh if found_kwh else mean_kw,
                hydraulic_kw=result.hydraulic_kw if result.head_m and result.flow_m3h else None,
                brake_kw=None,
                shaft_kw=None,
                motor_input_kw=None,
                motor_load_pct=None,
            )
            result = finish_duty(train, start, place, notes)
        fitted.append(result)
    return tuple(fitted)


def _with_hours(
    kwh: float, results: tuple[DutyResult, ...], are_guessed: bool, notes: Notes
) -> tuple[DutyResult, ...]:
    """Guessed hours keep their proportions. Blank ones share what the known ones leave."""
    weights = [
        1.0 if each.hours is None else each.hours if are_guessed else 0.0 for each in results
    ]
    pairs = list(zip(results, weights, strict=True))
    left_kwh = kwh - sum(each.annual_kwh or 0 for each, weight in pairs if not weight)
    scale = left_kwh / sum((each.input_kw or 0) * weight for each, weight in pairs)
    fitted = tuple(
        each._replace(hours=max(weight * scale, 0.0)) if weight else each for each, weight in pairs
    )
    hours = sum(each.hours or 0 for each in fitted)
    notes.assume("Hours are found from the metered energy and the power.")
    if left_kwh < 0 or hours > HOURS_PER_LEAP_YEAR:
        clash = f"would take {hours:,.0f} hours a year"
        notes.find(
            "inconsistent_readings",
            f"At this power, the metered {notes.show(kwh, 'energy')} "
            f"{'is less than the given hours use' if left_kwh < 0 else clash}.",
        )
    return fitted
