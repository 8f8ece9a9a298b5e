"""The measure of closing a bypass, or of changing a loop's three-way valves for two-way ones."""

from pumps.engine.inputs.records import PumpRecord
from pumps.engine.measures.case import Apply


def offers(pump: PumpRecord) -> dict[str, Apply]:
    return {}
