"""Work whose time must grow no faster than its input: at most 11 times for ten times as much."""

from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.figures import Figure, duration, median_s, once_s
from benchmarks.fleet import SITES, write_fleet
from benchmarks.installation import Installation, installation
from benchmarks.meters import write_bills
from benchmarks.waits import longest_wait
from benchmarks.web import ADD_USERS, Visitor

_SAVE_PLAN = """
from pumps.services.plans import planning, saved_plans
terms = {"budget": 1e12, "objective": "savings_kwh", "with_questions": True}
planned = planning.plan_budget(sites=Site.objects.all(), **terms)
saved_plans.save_plan(Plan(name="All", **terms), planned)
"""
_START_PLAN = """
from pumps.services.plans.starting import start_projects
assert start_projects(Plan.objects.get(), approve=True).projects
"""


def _against_meters(fresh: Installation, pumps: int) -> float:
    fleet, bills = write_bills(fresh.folder, 2 * pumps, sites=1, months=12, hours="")
    fresh.run("import_fleet", fleet, "--tariff", 0.12)
    fresh.run("import_readings", bills)
    fresh.run("shell", "--command", ADD_USERS)
    with fresh.serving() as address:
        return median_s(partial(Visitor(address).open, "/reconcile/"), 3)


def _into_projects(fresh: Installation, pumps: int, waits: list[float]) -> float:
    fresh.run("import_fleet", *write_fleet(fresh.folder, pumps, SITES[0]))
    fresh.run("shell", "--command", ADD_USERS + _SAVE_PLAN)
    start_s = once_s(partial(fresh.run, "shell", "--command", "pass"))
    with fresh.serving() as address:
        work = partial(fresh.run, "shell", "--command", _START_PLAN)
        took, waited = longest_wait(Visitor(address), work)
    waits.append(waited)
    return took.seconds - start_s


def _scaling(
    title: str, url: str | None, few: int, seconds: Callable[[Installation, int], float]
) -> Figure:
    times = []
    for pumps in (few, 10 * few):
        with installation(url) as fresh:
            times.append(seconds(fresh, pumps))
    result = f"{duration(times[0])} and {duration(times[1])}: {times[1] / times[0]:.1f} times"
    return Figure(f"{title}, {few:,} and {10 * few:,} pumps at a site", result, "11 times")


def scaling_figures(url: str | None) -> Iterator[Figure]:
    yield _scaling("Audit against meters", url, 50, _against_meters)
    waits: list[float] = []
    yield _scaling("A plan into projects", url, 500, partial(_into_projects, waits=waits))
    yield Figure("The longest wait meanwhile", duration(max(waits)), "3 s")
