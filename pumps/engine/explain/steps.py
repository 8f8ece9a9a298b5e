"""A line of working, and the numbers in it."""

from typing import NamedTuple

from pumps.engine.inputs.units import KW_PER_HP, Display
from pumps.text import figure, plain


class Step(NamedTuple):
    """Reads as: label = formula = numbers = result."""

    label: str
    formula: str
    numbers: str
    result: str


class Section(NamedTuple):
    title: str
    steps: list[Step]


class OperandWriter:
    """Writes operands with enough digits for a hand check to land on the result."""

    def __init__(self, display: Display) -> None:
        self.display, self.us = display, display.system == "us"

    def __call__(self, value: float | None, quantity: str = "") -> str:
        shown = self.display.value(value or 0, quantity)
        # No gauge reads finer than a millibar.
        number = plain(round(shown, 3) if quantity == "pressure" else shown, 5)
        return f"{number} {self.display.label(quantity)}".strip()

    def fraction(self, percent: float | None) -> str:
        return plain((percent or 0) / 100, 4)

    def power(self, kw: float | None) -> str:
        hp_text, kw_text = f"{figure((kw or 0) / KW_PER_HP)} hp", f"{figure(kw or 0)} kW"
        return f"{hp_text} ({kw_text})" if self.us else f"{kw_text} ({hp_text})"

    def divided(self, label: str, formula: str, kw: float | None, percent: float | None) -> Step:
        """The step of a power over an efficiency."""
        numbers = f"{self(kw, 'power')} ÷ {self.fraction(percent)}"
        return Step(label, formula, numbers, self.power((kw or 0) / (percent or 100) * 100))

    def times(self, label: str, formula: str, kw: float | None, percent: float | None) -> Step:
        numbers = f"{self(kw, 'power')} × {self.fraction(percent)}"
        return Step(label, formula, numbers, self.power((kw or 0) * (percent or 0) / 100))
