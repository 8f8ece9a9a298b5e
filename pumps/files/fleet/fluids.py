"""Finds a fluid's density and viscosity from its name: kinds of water, and glycol mixtures."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from pumps.engine.inputs.records import FLUIDS, PumpRecord
from pumps.engine.inputs.validation import fluid_key
from pumps.files.errors import Notices, quoted
from pumps.files.headers.choices import is_water
from pumps.text import listed, plain

# Sheets seldom give the temperature. At 60 °C a mixture is about 2% lighter than at this one.
_GLYCOL_CELSIUS = 20
_WATER_KG_M3 = 998.2
_STRONGEST_PCT = 60
_KINDS = {
    "propylene": re.compile(r"propylen|(?<![a-z])(m?pg|p\.g\.?|prop\.?)(?![a-z])"),
    "ethylene": re.compile(r"ethylen|(?<![a-z])(m?eg|e\.g\.?|eth\.?)(?![a-z])"),
}
_GLYCOL = re.compile(r"gl[yi][ck]ol")
_WATER_SHARE = re.compile(r"\d+ ?% ?(water|h2o)(?! ?[-/] ?[a-z])")
_RATIO = re.compile(r"(\d+) ?[/:] ?(\d+)")


class Glycol(NamedTuple):
    kind: str
    strength_pct: float


def glycol_in(name: str) -> Glycol | None:
    """Parses a glycol's name. Plain "glycol" is taken as propylene, the more viscous kind.

    >>> glycol_in("30% PG"), glycol_in("Water/MEG 65/35"), glycol_in("Glycol")
    (Glycol(kind='propylene', strength_pct=30.0), Glycol(kind='ethylene', strength_pct=35.0), None)
    """
    text = name.casefold().replace(",", ".")
    kinds = [kind for kind, pattern in _KINDS.items() if pattern.search(text)]
    if len(kinds) > 1 or not (kinds or _GLYCOL.search(text)):
        return None
    text = _WATER_SHARE.sub("", text)
    numbers = [float(each) for each in re.findall(r"\d+(?:\.\d+)?", text.replace("h2o", ""))]
    if _RATIO.search(text) and len(numbers) == 2 and sum(numbers) == 100:
        numbers = [min(numbers)]
    if len(numbers) != 1 or not 1 <= numbers[0] <= _STRONGEST_PCT:
        return None
    return Glycol(kinds[0] if kinds else "propylene", numbers[0])


@lru_cache(maxsize=256)
def gravity_and_viscosity(glycol: Glycol) -> tuple[float, float]:
    """Specific gravity and cSt, from Melinder's correlations for a strength by mass."""
    from scp import get_fluid

    fluid = get_fluid(f"{glycol.kind}_glycol", concentration=glycol.strength_pct / 100)
    density = fluid.density(_GLYCOL_CELSIUS)
    viscosity_cst = 1e6 * fluid.viscosity(_GLYCOL_CELSIUS) / density
    return round(density / _WATER_KG_M3, 3), round(viscosity_cst, 1)


def is_known_fluid(name: str) -> bool:
    return fluid_key(name) in FLUIDS or is_water(name) or glycol_in(name) is not None


def weighed(record: PumpRecord, row: int, notices: Notices) -> PumpRecord:
    """Adds the specific gravity that the fluid's name implies, unless the file gives one."""
    is_typed = record.specific_gravity is not None or record.density_kg_m3 is not None
    if is_typed or fluid_key(record.fluid) in FLUIDS:
        return record
    if is_water(record.fluid):
        notices.add(f"The fluid {quoted(record.fluid)} is read as water", row)
        return replace(record, fluid="water")
    if (glycol := glycol_in(record.fluid)) is None:
        return record
    gravity, viscosity_cst = gravity_and_viscosity(glycol)
    viscosity_cst = record.viscosity_cst or viscosity_cst
    figures = listed([f"specific gravity {plain(gravity)}", f"{plain(viscosity_cst)} cSt"])
    notices.add(
        f"The fluid {quoted(record.fluid)} is read as {plain(glycol.strength_pct)}% {glycol.kind} "
        f"glycol at {_GLYCOL_CELSIUS} °C: {figures}",
        row,
    )
    return replace(record, specific_gravity=gravity, viscosity_cst=viscosity_cst)


def without_glycol_figures(stored: PumpRecord) -> PumpRecord:
    """Clears the figures that came from a glycol's name, for when the fluid changes."""
    if (glycol := glycol_in(stored.fluid)) is None:
        return stored
    gravity, viscosity_cst = gravity_and_viscosity(glycol)
    return replace(
        stored,
        specific_gravity=None if stored.specific_gravity == gravity else stored.specific_gravity,
        viscosity_cst=None if stored.viscosity_cst == viscosity_cst else stored.viscosity_cst,
    )
