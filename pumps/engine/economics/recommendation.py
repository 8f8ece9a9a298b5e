"""The plan that an audit recommends: each pump's advice, sorted by how it stands, and added up."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.economics.money import payback_years, savings_factor
from pumps.engine.inputs.next_steps import UNPRICED


class Action(NamedTuple):
    pump: PumpAssessment
    measure: Measure

    @property
    def currency(self) -> str:
        return self.pump.record.site.currency

    @property
    def may_not_pay(self) -> bool:
        """Whether it pays as forecast, but not at the low end of its saving's range."""
        measure = self.measure
        at_stake = (measure.savings_range_cost or 0) * savings_factor(self.pump.record.site)
        return 0 < (measure.npv or 0) <= at_stake


class PlanMoney(NamedTuple):
    """A plan's money in one currency. `estimated_cost` is of the work that holds an estimate."""

    savings_kwh: float
    savings_range_kwh: float
    savings_cost: float
    savings_range_cost: float
    cost: float
    estimated_cost: float
    npv: float
    upkeep_cost: float = 0.0

    @property
    def payback_years(self) -> float | None:
        return payback_years(self.cost, self.savings_cost, self.upkeep_cost)


@dataclass(frozen=True, slots=True)
class RecommendedPlan:
    """The advised work for some pumps. Ranges add, as they do in a fleet's totals.

    `actions` fall in NPV within each currency. `to_price` is advice that lacks a price or a
    tariff, and `unpriced` has that and every single measure which does. `unprofitable` holds the
    least bad option of each pump where none pays. `to_confirm` holds the option that would be
    advised instead, were its questions answered. `approved` is work that is under way.
    """

    actions: list[Action]
    unpriced: list[Action]
    unprofitable: list[Action]
    money: dict[str, PlanMoney]
    to_confirm: list[Action]
    to_price: list[Action]
    approved: list[Action]

    @property
    def savings_kwh(self) -> float:
        return sum(action.measure.savings_kwh for action in self.actions)

    @property
    def savings_range_kwh(self) -> float:
        return sum(action.measure.savings_range_kwh for action in self.actions)

    @property
    def savings_co2e_kg(self) -> float | None:
        """Unknown unless every action's site has an emission factor."""
        saved = [action.measure.savings_co2e_kg for action in self.actions]
        return None if None in saved or not saved else sum(kg or 0 for kg in saved)

    @property
    def leaders(self) -> list[Action]:
        """The actions by NPV; across currencies, where money cannot be compared, by energy."""
        return self.actions if len(self.money) == 1 else _by_energy(self.actions)

    def savings_pct(self, annual_kwh: float) -> float | None:
        return 100 * self.savings_kwh / annual_kwh if annual_kwh else None


def _by_energy(actions: Iterable[Action]) -> list[Action]:
    return sorted(actions, key=lambda action: -action.measure.savings_kwh)


def _money(measures: Sequence[Measure]) -> PlanMoney:
    return PlanMoney(
        sum(each.savings_kwh for each in measures),
        sum(each.savings_range_kwh for each in measures),
        sum(each.savings_cost or 0 for each in measures),
        sum(each.savings_range_cost or 0 for each in measures),
        sum(each.cost or 0 for each in measures),
        sum(each.cost or 0 for each in measures if each.cost_source == "estimate"),
        sum(each.npv or 0 for each in measures),
        sum(each.upkeep_cost for each in measures),
    )


def _once_each(actions: Iterable[tuple[PumpAssessment, Measure | None]]) -> list[Action]:
    """A group's measure is one purchase, which its first pump stands for."""
    found: dict[tuple[str, str, str, tuple[str, ...]], Action] = {}
    for pump, measure in actions:
        if measure is not None:
            tag = "" if measure.group else pump.record.tag
            key = pump.record.site.name, measure.group, tag, measure.keys
            found.setdefault(key, Action(pump, measure))
    return list(found.values())


def to_confirm(pump: PumpAssessment, with_questions: bool) -> Measure | None:
    hoped = pump.advice.hoped
    is_waiting = hoped and not hoped.is_firm and hoped is not pump.advice.planned(with_questions)
    return hoped if is_waiting else None


def recommend(pumps: Iterable[PumpAssessment], with_questions: bool = False) -> RecommendedPlan:
    pumps = list(pumps)
    free = [pump for pump in pumps if pump.advice.project is None]
    actions = _once_each((pump, pump.advice.planned(with_questions)) for pump in free)
    to_price = _once_each((pump, pump.advice.work) for pump in free if pump.advice.step in UNPRICED)
    singles = (
        (pump, each)
        for pump in free
        for each in (*pump.offered, *(pump.group.offered if pump.group else ()))
        if len(each.keys) == 1 and each.npv is None
    )
    actions.sort(key=lambda action: (action.currency, -(action.measure.npv or 0)))
    money = {
        currency: _money([action.measure for action in actions if action.currency == currency])
        for currency in dict.fromkeys(action.currency for action in actions)
    }
    return RecommendedPlan(
        actions=actions,
        unpriced=_by_energy(_once_each([*to_price, *singles])),
        unprofitable=_by_energy(_once_each((pump, pump.advice.nearest) for pump in free)),
        money=money,
        to_confirm=_by_energy(
            _once_each((pump, to_confirm(pump, with_questions)) for pump in free)
        ),
        to_price=_by_energy(to_price),
        approved=_once_each((pump, pump.advice.work) for pump in pumps if pump.advice.project),
    )
