"""Readings taken elsewhere than at the supply's three lines, as those that a duty point holds."""

import math
from collections.abc import Mapping

import numpy as np

from pumps.engine.assessment.installation import drive_train, installation_of
from pumps.engine.assessment.notes import Notes
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.units import Display
from pumps.engine.tracking.traces import Array
from pumps.text import plain

SHAFT_KW = "shaft_kw"
NEUTRAL_VOLTS = "neutral_volts"
# Below this share of the peak, a shaft stands still and its motor has no losses.
_STANDING_SHARE = 0.02


def at_the_supply(
    readings: Mapping[str, Array], pump: PumpRecord | None, phases: int | None, remarks: list[str]
) -> Mapping[str, Array]:
    """With line volts for volts to neutral, and input power for the motor's shaft power."""
    found = dict(readings)
    if (volts := found.pop(NEUTRAL_VOLTS, None)) is not None:
        found["measured_volts"] = volts if phases == 1 else volts * math.sqrt(3)
        if phases != 1:
            remarks.append("Volts are taken as phase to neutral, and multiplied by √3.")
    shaft = found.pop(SHAFT_KW, None)
    if shaft is not None and not np.isnan(shaft).all():
        pump = pump or PumpRecord("", vfd="speed_pct" in found)
        if (power := _input_power(shaft, pump, remarks)) is not None:
            found["measured_kw"] = power
    return found


def _input_power(shaft: Array, pump: PumpRecord, remarks: list[str]) -> Array | None:
    """By the losses that the pump's assessment takes off again, so its shaft power is as logged."""
    peak = float(np.nanmax(shaft))
    if peak <= 0:
        return shaft
    notes = Notes(Display(pump.site.convention))
    train = drive_train(installation_of(pump, notes), peak, notes)
    if train.motor_efficiency is None:
        remarks.append("Shaft power is not used, as the motor's efficiency is not known.")
        return None
    loads = np.linspace(_STANDING_SHARE * peak, peak, 200)
    inputs = [train.up(load)[1] or 0 for load in loads.tolist()]
    remarks.append(
        "Power is logged at the shaft, which is less than the meter sees. The losses of a motor "
        f"of {plain(100 * train.motor_efficiency, 3)}% efficiency"
        f"{' and of its VFD' if train.vfd_kw else ''} are added to it."
    )
    return np.where(shaft <= loads[0], 0, np.interp(shaft, loads, inputs))
