"""A fleet of assessed pumps: its ranking and its totals. Currencies are never added."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from pumps.engine.assessment.chain import Chain, run_chain
from pumps.engine.assessment.duty_results import BASES, DutyResult
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.results import GroupAssessment, PumpAssessment
from pumps.engine.assessment.system import Need, needs, valve_loss_is_unknown
from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.service import moves_a_volume

T = TypeVar("T")
RANKINGS = {
    "kwh": "Annual energy",
    "likely": "Likely savings",
    "firm": "Sure savings",
    "savings": "Savings at best",
    "payback": "Payback",
    "npv": "Gain",
}

# The figure that each ranking puts in falling order.
_SCORES: dict[str, Callable[[PumpAssessment], float | None]] = {
    "kwh": lambda pump: pump.annual_kwh,
    "likely": lambda pump: pump.likely_savings_kwh,
    "firm": lambda pump: pump.firm_savings_kwh,
    "savings": lambda pump: pump.savings_kwh,
    "payback": lambda pump: None if pump.payback_years is None else -pump.payback_years,
    "npv": lambda pump: pump.npv,
}


class MixedCurrencies(ValueError):
    def __init__(self, currencies: Iterable[str]) -> None:
        self.currencies = sorted(currencies)
        super().__init__(
            f"Amounts in {' and '.join(self.currencies)} cannot be compared. "
            "Choose sites that share one currency."
        )


class Ranked(NamedTuple):
    rank: int | None
    pump: PumpAssessment


def rank(pumps: Iterable[PumpAssessment], by: str = "kwh") -> list[Ranked]:
    """The pumps in rank order, the unranked last. Ties go by annual kWh, then by site and tag."""
    return [Ranked(*each) for each in rank_as(pumps, by, lambda pump: pump)]


def rank_as(
    pumps: Iterable[PumpAssessment], by: str, keep: Callable[[PumpAssessment], T]
) -> list[tuple[int | None, T]]:
    """As rank(), but holds only what `keep` makes of each pump, to spare memory."""
    scored, currencies = [], set()
    for pump in pumps:
        score, site = _SCORES[by](pump), pump.record.site
        energy = -1 if pump.annual_kwh is None else pump.annual_kwh
        order = score is None, -(score or 0), -energy, site.name, pump.record.tag
        scored.append((order, keep(pump)))
        if by == "npv" and score is not None:
            currencies.add(site.currency)
    if len(currencies) > 1:
        raise MixedCurrencies(currencies)
    scored.sort(key=lambda pair: pair[0])
    return [(None if order[0] else place, item) for place, (order, item) in enumerate(scored, 1)]


# What a total adds up. A PumpAssessment and its stored row have each under the same name.
SUMMED = (
    *("annual_kwh", "summed_range_kwh", "savings_kwh", "savings_range_kwh"),
    *("firm_savings_kwh", "firm_savings_range_kwh"),
    *("likely_savings_kwh", "likely_savings_range_kwh", "range_offset_kwh"),
    *("annual_cost", "savings_cost", "firm_savings_cost", "likely_savings_cost"),
)


class Subtotal(NamedTuple):
    """One pump, or several that agree in the first three fields, as a database groups them.

    Of the `pumps`, those that are `ranked` have annual kWh, and those that are `priced` a cost.
    """

    currency: str
    retired: bool
    hours_are_guessed: bool
    pumps: int
    ranked: int
    priced: int
    sums: Mapping[str, float]


@dataclass(slots=True)
class Totals:
    """Retired pumps are left out. Ranges add, as the same assumptions run through many pumps."""

    pumps: int = 0
    ranked: int = 0
    retired: int = 0
    without_tariff: int = 0
    annual_kwh: float = 0.0
    annual_range_kwh: float = 0.0
    savings_kwh: float = 0.0
    savings_range_kwh: float = 0.0
    annual_co2e_kg: float | None = None
    annual_cost: dict[str, float] = field(default_factory=dict)
    savings_cost: dict[str, float] = field(default_factory=dict)
    kwh_by_basis: dict[str, float] = field(default_factory=lambda: dict.fromkeys(BASES, 0.0))
    firm_savings_kwh: float = 0.0
    firm_savings_range_kwh: float = 0.0
    firm_savings_cost: dict[str, float] = field(default_factory=dict)
    with_guessed_hours: int = 0
    likely_savings_kwh: float = 0.0
    likely_savings_range_kwh: float = 0.0
    likely_savings_cost: dict[str, float] = field(default_factory=dict)
    range_offset_kwh: float = 0.0

    @property
    def annual_low_kwh(self) -> float:
        return max(self.annual_kwh + self.range_offset_kwh - self.annual_range_kwh, 0.0)

    @property
    def annual_high_kwh(self) -> float:
        return self.annual_kwh + self.range_offset_kwh + self.annual_range_kwh

    @property
    def unranked(self) -> int:
        return self.pumps - self.ranked

    @property
    def savings_pct(self) -> float | None:
        return 100 * self.savings_kwh / self.annual_kwh if self.annual_kwh else None

    @property
    def unconfirmed_savings_kwh(self) -> float:
        """What answering every question could add to the firm savings."""
        return max(self.savings_kwh - self.firm_savings_kwh, 0.0)

    @property
    def pct_by_basis(self) -> dict[str, float]:
        whole = self.annual_kwh or 1
        return {basis: 100 * kwh / whole for basis, kwh in self.kwh_by_basis.items()}

    def add_subtotal(self, part: Subtotal) -> None:
        if part.retired:
            self.retired += part.pumps
            return
        self.pumps += part.pumps
        self.ranked += part.ranked
        self.without_tariff += part.ranked - part.priced
        self.with_guessed_hours += part.ranked if part.hours_are_guessed else 0
        self.annual_kwh += part.sums["annual_kwh"]
        self.annual_range_kwh += part.sums["summed_range_kwh"]
        self.savings_kwh += part.sums["savings_kwh"]
        self.savings_range_kwh += part.sums["savings_range_kwh"]
        self.firm_savings_kwh += part.sums["firm_savings_kwh"]
        self.firm_savings_range_kwh += part.sums["firm_savings_range_kwh"]
        self.likely_savings_kwh += part.sums["likely_savings_kwh"]
        self.likely_savings_range_kwh += part.sums["likely_savings_range_kwh"]
        self.range_offset_kwh += part.sums["range_offset_kwh"]
        if part.priced:
            add_money(self.likely_savings_cost, part.currency, part.sums["likely_savings_cost"])
            add_money(self.annual_cost, part.currency, part.sums["annual_cost"])
            add_money(self.savings_cost, part.currency, part.sums["savings_cost"])
            add_money(self.firm_savings_cost, part.currency, part.sums["firm_savings_cost"])

    def add(self, pump: PumpAssessment) -> None:
        part = Subtotal(
            currency=pump.record.site.currency,
            retired=pump.record.status == "retired",
            hours_are_guessed=pump.hours_are_guessed,
            pumps=1,
            ranked=int(pump.annual_kwh is not None),
            priced=int(pump.annual_cost is not None),
            sums={name: getattr(pump, name) or 0 for name in SUMMED},
        )
        self.add_subtotal(part)
        for basis in BASES:
            self.kwh_by_basis[basis] += pump.kwh_on_basis(basis)
        if pump.annual_co2e_kg is not None:
            self.annual_co2e_kg = (self.annual_co2e_kg or 0) + pump.annual_co2e_kg


def add_money(amounts: dict[str, float], currency: str, amount: float) -> None:
    amounts[currency] = amounts.get(currency, 0.0) + amount


def totals(pumps: Iterable[PumpAssessment]) -> Totals:
    total = Totals()
    for pump in pumps:
        total.add(pump)
    return total


def groups_of(pumps: Iterable[PumpAssessment]) -> list[GroupAssessment]:
    """Each group that any of the pumps is in, once, in the order in which they first appear."""
    groups = {
        (pump.record.site.name, pump.record.group): pump.group for pump in pumps if pump.group
    }
    return list(groups.values())


class Stage(NamedTuple):
    """A part of the energy that is bought: what is needed, or where some is lost."""

    key: str
    label: str
    amount: float
    share_pct: float


# "fluid" reaches the fluid, and nothing tells how much of that is needed.
_STAGES = {
    "needed": "Needed",
    "fluid": "Delivered",
    "valve": "Valve",
    "bypass": "Bypass",
    "excess": "Excess flow",
    "pump": "Pump",
    "belt": "Belt",
    "motor": "Motor",
    "vfd": "Drive",
    "unknown": "Not known",
}
Shares = Mapping[str, float]
_UNTOLD: Shares = {"fluid": 1.0}


def _fluid_shares(chain: Chain, need: Need | None) -> Shares:
    pump = chain.pump
    if need is None or need.is_inferred:
        return _UNTOLD
    head_m = need.head_at(need.flow_m3h)
    if head_m is None and pump.control != "on_off":
        return _UNTOLD
    # A tank needs its whole volume, however slowly that comes.
    flow_share = 1.0 if moves_a_volume(pump) else need.flow_m3h / need.present_flow_m3h
    valve = need.excess_head_share
    needed = min(flow_share * (head_m or need.present_head_m) / need.present_head_m, 1 - valve)
    is_bypassed = pump.control == "bypass"
    is_untold = valve_loss_is_unknown(chain) or (
        is_bypassed and all(duty.required_flow_m3h is None for duty in chain.duties)
    )
    return {
        "fluid" if is_untold else "needed": needed,
        "valve": valve,
        "bypass" if is_bypassed else "excess": 1 - valve - needed,
    }


def fluid_shares(chain: Chain) -> list[Shares]:
    """For each duty point, what becomes of the power given to the fluid. The shares add up to 1."""
    return [_fluid_shares(chain, need) for need in needs(chain)]


def energy_flow(
    weighted: Iterable[tuple[DutyResult, float]], shares: Iterable[Shares] = ()
) -> list[Stage]:
    """Where the input goes, for (duty point, weight) pairs: hours give kWh, and 1 gives kW.

    `shares` are the fluid_shares() of the same duty points. The stages run from fluid to meter.
    """
    amounts, shares = dict.fromkeys(_STAGES, 0.0), iter(shares)
    for duty, weight in weighted:
        of_fluid = next(shares, _UNTOLD)
        if not (left := duty.input_kw):
            continue
        passed_on = {
            "vfd": duty.motor_input_kw,
            "motor": duty.shaft_kw,
            "belt": duty.brake_kw,
            "pump": None if duty.pump_efficiency_pct is None else duty.hydraulic_kw,
        }
        for key, passed in passed_on.items():
            if passed is None:
                amounts["unknown"] += weight * left
                break
            amounts[key] += weight * (left - passed)
            left = passed
        else:
            for key, share in of_fluid.items():
                amounts[key] += weight * left * share
    whole = sum(amounts.values())
    return [
        Stage(key, _STAGES[key], amount, 100 * amount / whole)
        for key, amount in amounts.items()
        if amount > 1e-9 * whole
    ]


def chain_of(pump: PumpAssessment) -> Chain:
    return run_chain(pump.as_run or pump.record, Notes(SI))


def annual_energy_flow(pumps: Iterable[PumpAssessment]) -> list[Stage]:
    """In kWh a year."""
    weighted, shares = list[tuple[DutyResult, float]](), list[Shares]()
    for pump in pumps:
        if pump.annual_kwh:
            for duty, of_fluid in zip(pump.duty_points, fluid_shares(chain_of(pump)), strict=True):
                weighted.append((duty, duty.hours or 0))
                shares.append(of_fluid)
    return energy_flow(weighted, shares)
