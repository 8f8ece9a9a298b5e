"""Units: the engine's own (m³/h, m, kPa, mm, kW) and those that people read and type."""

import re
from dataclasses import dataclass

from pumps.text import UNKNOWN, figure, with_unit

GRAVITY = 9.81
KW_PER_HP = 0.7457
M_PER_FT = 0.3048
MM_PER_IN = 25.4
M3_PER_GALLON = 0.003785411784
M3H_PER_GPM = M3_PER_GALLON * 60
KPA_PER_PSI = 6.894757293168
GPM_FT_PER_HP = 3960
MONTHS_PER_YEAR = 12
HOURS_PER_YEAR = 8760
HOURS_PER_LEAP_YEAR = 8784

# N/m³. The US figure is the one that makes hp = gpm × ft / 3960 exact.
WATER_WEIGHT = {
    "us": KW_PER_HP * 1000 / (GPM_FT_PER_HP * M3H_PER_GPM / 3600 * M_PER_FT),
    "si": 1000 * GRAVITY,
}


@dataclass(frozen=True, slots=True)
class Unit:
    """A unit, as the number of the engine's units in one of it (and an offset, for °F)."""

    label: str
    factor: float = 1.0
    offset: float = 0.0

    def to_si(self, value: float) -> float:
        return (value - self.offset) * self.factor

    def from_si(self, value: float) -> float:
        return value / self.factor + self.offset


# Keyed by the suffix that a column or an option uses.
UNITS = {
    "m3h": Unit("m³/h"),
    "gpm": Unit("gpm", M3H_PER_GPM),
    "lps": Unit("L/s", 3.6),
    "mgd": Unit("MGD", M3_PER_GALLON * 1e6 / 24),
    "m": Unit("m"),
    "ft": Unit("ft", M_PER_FT),
    "kpa": Unit("kPa"),
    "bar": Unit("bar", 100),
    "psi": Unit("psi", KPA_PER_PSI),
    "mm": Unit("mm"),
    "in": Unit("in", MM_PER_IN),
    "kw": Unit("kW"),
    "hp": Unit("hp", KW_PER_HP),
}

# What each quantity is shown in: (US, SI).
QUANTITIES: dict[str, tuple[Unit, Unit]] = {
    "flow": (UNITS["gpm"], UNITS["m3h"]),
    "head": (UNITS["ft"], UNITS["m"]),
    "pressure": (UNITS["psi"], UNITS["bar"]),
    "diameter": (UNITS["in"], UNITS["mm"]),
    "power": (UNITS["hp"], UNITS["kw"]),
    "velocity": (Unit("ft/s", M_PER_FT), Unit("m/s")),
    "temperature": (Unit("°F", 5 / 9, 32), Unit("°C")),
    "volume": (Unit("thousand gal", M3_PER_GALLON * 1000), Unit("m³")),
    "specific_energy": (Unit("kWh/1,000 gal", 1 / (M3_PER_GALLON * 1000)), Unit("kWh/m³")),
    **{
        quantity: (Unit(label), Unit(label))
        for quantity, label in {
            "": "",
            "electric_power": "kW",
            "energy": "kWh",
            "hours": "h",
            "percent": "%",
            "speed": "rpm",
            "volts": "V",
            "amps": "A",
            "frequency": "Hz",
            "viscosity": "cSt",
            "density": "kg/m³",
            "years": "years",
            "carbon": "kg CO₂e",
            "emission_factor": "kg CO₂e/kWh",
            "money": "",
        }.items()
    },
}

_DECIMALS = {"energy": 0, "money": 0, "carbon": 0, "hours": 0, "speed": 0, "percent": 1, "years": 1}


@dataclass(frozen=True, slots=True)
class Display:
    """Writes the engine's values in one system of units, "us" or "si".

    >>> Display("us").text(45.425, "flow"), Display("si").text(None, "head")
    ('200 gpm', '–')
    """

    system: str

    def unit(self, quantity: str) -> Unit:
        return QUANTITIES[quantity][self.system == "si"]

    def label(self, quantity: str) -> str:
        return self.unit(quantity).label

    def value(self, si_value: float, quantity: str) -> float:
        return self.unit(quantity).from_si(si_value)

    def number(self, si_value: float | None, quantity: str) -> str:
        if si_value is None:
            return UNKNOWN
        value = self.value(si_value, quantity)
        decimals = _DECIMALS.get(quantity)
        return figure(value) if decimals is None else f"{value:z,.{decimals}f}"

    def text(self, si_value: float | None, quantity: str) -> str:
        if si_value is None:
            return UNKNOWN
        return with_unit(self.number(si_value, quantity), self.label(quantity))

    def converted(self, stored: str) -> str:
        """Rewrites the flows and heads of a text that may be in the other units.

        >>> Display("si").converted("It gives 1,200 gpm at 76.0 ft")
        'It gives 273 m³/h at 23.2 m'
        """
        for quantity in ("flow", "head"):
            other = QUANTITIES[quantity][self.system != "si"]
            parts = re.split(rf"(\d[\d,.]*) {other.label}(?![\w/])", stored)
            values = (other.to_si(float(each.replace(",", ""))) for each in parts[1::2])
            parts[1::2] = [self.text(value, quantity) for value in values]
            stored = "".join(parts)
        return stored

    def reworded(self, title: str) -> str:
        """A stored title in these units. A trim keeps only its share: its size was rounded up.

        >>> Display("us").reworded("Trim the impeller to 303 mm (91.6% of its diameter)")
        'Trim the impeller to 91.6% of its diameter'
        """
        other = QUANTITIES["diameter"][self.system != "si"].label
        title = re.sub(rf"[\d,.]+ {other} \(([\d.]+% of its diameter)\)", r"\1", title)
        duty = r" for [\d,.]+ \S+ at [\d,.]+ \w+, [\d.]+% efficient[^;]*"
        return re.sub(duty, lambda found: self.converted(found[0]), title)

    @property
    def per_volume(self) -> str:
        """The unit of specific energy, for a sentence."""
        return "kWh for each m³" if self.system == "si" else "kWh for each 1,000 gallons"
