"""Spends a budget: at most one set of measures a pump, for the greatest total."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from pumps.engine.economics.quiet import silenced_stdout

# Money saved is what is left after paying for the work, or a large budget would buy losses.
OBJECTIVES = {"npv": "Money saved", "savings_kwh": "Energy saved", "co2e_kg": "CO₂e saved"}
TIME_LIMIT_S = 1.5
# Totals that differ by less than this share count as equal.
PROOF_GAP = 1e-6
# Beyond this, sets that cost nearly the same are thinned out, which can lose a little value.
MOST_SETS = 400


class Option(NamedTuple):
    """One set of measures on one pump. `item` is the caller's own handle on it."""

    pump: Hashable
    cost: float
    value: float
    item: object = None


@dataclass(frozen=True, slots=True)
class Choice:
    """`proven` is False if time ran out; the best possible is then at most `gap_pct` higher."""

    options: tuple[Option, ...]
    proven: bool
    gap_pct: float = 0.0

    @property
    def cost(self) -> float:
        return sum(option.cost for option in self.options)

    @property
    def value(self) -> float:
        return sum(option.value for option in self.options)


class _Step(NamedTuple):
    """Moving a pump up from its previous option on the hull to this one."""

    rate: float
    cost: float
    value: float
    option: Option


def _undominated(options: Iterable[Option]) -> list[Option]:
    """Those that gain more than any cheaper one does, in rising cost."""
    rising: list[Option] = []
    for option in sorted(options, key=lambda option: (option.cost, -option.value)):
        if not rising or option.value > rising[-1].value:
            rising.append(option)
    return rising


def _by_pump(options: Iterable[Option]) -> list[list[Option]]:
    found: dict[Hashable, list[Option]] = {}
    for option in options:
        found.setdefault(option.pump, []).append(option)
    return list(found.values())


def _worth_buying(options: Iterable[Option], budget: float) -> list[list[Option]]:
    """For each pump, its affordable options in rising cost and rising value."""
    by_cost = sorted(options, key=lambda option: (option.cost, -option.value))
    affordable = (each for each in by_cost if each.value > 0 and each.cost <= budget)
    return [_undominated(own) for own in _by_pump(affordable)]


def _steps(groups: Sequence[list[Option]]) -> list[_Step]:
    """Every pump's steps along the upper hull of its options, the best value for money first."""
    steps = []
    for group in groups:
        hull: list[_Step] = []
        for option in group:
            while True:
                cost = option.cost - (hull[-1].option.cost if hull else 0)
                value = option.value - (hull[-1].option.value if hull else 0)
                rate = value / cost if cost else float("inf")
                if not hull or rate < hull[-1].rate:
                    break
                hull.pop()
            hull.append(_Step(rate, cost, value, option))
        steps += hull
    return sorted(steps, key=lambda step: -step.rate)


def frontier(options: Iterable[Option]) -> list[tuple[float, float]]:
    """(spent, total value) as money goes to the best value for money first.

    Each point is the best plan for its budget.
    """
    points = [(0.0, 0.0)]
    for step in _steps(_worth_buying(options, float("inf"))):
        points.append((points[-1][0] + step.cost, points[-1][1] + step.value))
    return [list(same)[-1] for _, same in groupby(points, key=lambda point: point[0])]


def _greedy(groups: Sequence[list[Option]], budget: float) -> tuple[list[Option], float]:
    """A good plan, and the value for money at which the budget runs out (0 if it does not)."""
    chosen: dict[Hashable, Option] = {}
    left, marginal_rate = budget, 0.0
    for step in _steps(groups):
        current = chosen.get(step.option.pump)
        extra = step.option.cost - (current.cost if current else 0)
        if extra <= left:
            chosen[step.option.pump] = step.option
            left -= extra
        elif not marginal_rate:
            marginal_rate = step.rate
    return list(chosen.values()), marginal_rate


def choose(options: Iterable[Option], budget: float, time_limit_s: float = TIME_LIMIT_S) -> Choice:
    """Solves the multiple-choice knapsack problem with scipy's MILP solver.

    A greedy plan comes first. Its bound settles most pumps, so the solver gets only those in doubt.
    """
    groups = _worth_buying(options, budget)
    greedy, rate = _greedy(groups, budget)
    if not rate:
        return Choice(tuple(greedy), True)

    def surplus(option: Option) -> float:
        return option.value - rate * option.cost

    best_surplus = [max(0.0, *map(surplus, group)) for group in groups]
    bound = rate * budget + sum(best_surplus)
    greedy_value = sum(option.value for option in greedy)
    # An option that gives up more surplus than this cannot be in a plan as good as the greedy one.
    slack = bound - greedy_value + 1e-9 * bound
    settled, open_options = [], []
    for group, best in zip(groups, best_surplus, strict=True):
        contenders = [option for option in group if best - surplus(option) <= slack]
        if len(contenders) == 1 and best > slack:
            settled += contenders
        else:
            open_options += contenders
    left = budget - sum(option.cost for option in settled)
    solved, proven = _solve(open_options, left, time_limit_s)
    plan = Choice((*settled, *solved), proven)
    if plan.cost > budget * (1 + 1e-12):
        plan, proven = Choice(tuple(greedy), False), False
    elif plan.value < greedy_value:
        plan = Choice(tuple(greedy), proven)
    gap = bound / plan.value - 1
    return (
        Choice(plan.options, True)
        if proven or gap <= PROOF_GAP
        else Choice(plan.options, False, 100 * gap)
    )


def _solve(options: list[Option], budget: float, time_limit_s: float) -> tuple[list[Option], bool]:
    if not options:
        return [], True
    # Imported here: scipy takes longer to load than most commands take to run.
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array

    pumps = {pump: row for row, pump in enumerate(dict.fromkeys(each.pump for each in options))}
    count = len(options)
    one_each = coo_array(([1.0] * count, ([pumps[each.pump] for each in options], range(count))))
    with silenced_stdout:
        result = milp(
            [-option.value for option in options],
            integrality=1,
            bounds=Bounds(0, 1),
            constraints=[
                LinearConstraint([[option.cost for option in options]], ub=budget),
                LinearConstraint(one_each, ub=1),
            ],
            options={"time_limit": time_limit_s, "mip_rel_gap": PROOF_GAP},
        )
    if result.x is None:
        return [], False
    taken = [option for option, share in zip(options, result.x, strict=True) if share > 0.5]
    return taken, result.status == 0


def _thinned(sets: list[Option]) -> list[Option]:
    sets = _undominated(sets)
    return sets if len(sets) <= MOST_SETS else [*sets[: -1 : len(sets) // MOST_SETS + 1], sets[-1]]


def as_one_choice(
    group: Hashable, of_group: Iterable[Option], of_pumps: Iterable[Option]
) -> list[Option]:
    """The planner then takes either one of the group's options, or at most one for each pump.

    Each result's `item` is a tuple of the items that make it up.

    >>> own = [Option("A", 10, 5, "trim A"), Option("B", 20, 6, "trim B")]
    >>> [each.item for each in as_one_choice("G", [Option("G", 25, 20, "VFD")], own)]
    [('trim A',), ('trim B',), ('VFD',)]
    """
    sets = [Option(group, 0.0, 0.0, ())]
    for options in _by_pump(of_pumps):
        grown = [
            Option(group, some.cost + each.cost, some.value + each.value, (*some.item, each.item))  # type: ignore[misc]
            for some in sets
            for each in options
        ]
        sets = _thinned([*sets, *grown])
    sets += [Option(group, each.cost, each.value, (each.item,)) for each in of_group]
    return [each for each in _thinned(sets) if each.item]
