"""What tests of other pumps have found, for a pump whose own efficiency is only assumed."""

from pumps.engine.assessment.duty_results import Method
from pumps.engine.assessment.results import PumpAssessment

MUNICIPAL_TESTS = (
    "Over 150 municipal pumps that were tested in Ontario ran, at their real duty, 12.7% below "
    "their efficiency when new (IWA Aqua 63(7), from its abstract)."
)
WELL_TESTS = (
    "12,876 tests of wells in California averaged 56% from wire to water "
    "(Cal Poly, from an abstract)."
)


def screening_evidence(pump: PumpAssessment) -> str:
    """Empty unless the pump runs on an assumed efficiency. Its figures enter no total."""
    record = pump.record
    is_assumed = any(
        duty.method in (Method.ATTAINABLE, Method.NAMEPLATE) and duty.hours
        for duty in pump.duty_points
    )
    if not is_assumed or not pump.annual_kwh or record.service.is_for_emergencies:
        return ""
    is_well = record.service.may_be_well or record.pump_type == "borehole"
    return WELL_TESTS if is_well else MUNICIPAL_TESTS


def screening_note(pump: PumpAssessment) -> str:
    evidence = screening_evidence(pump)
    return (
        evidence and f"No saving from a better pump is claimed until this one is tested. {evidence}"
    )
