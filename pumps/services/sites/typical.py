"""The typical hours and chances that hold at a site, with where each comes from."""

from collections import defaultdict
from statistics import median
from typing import Any, NamedTuple

from pumps.engine.inputs.applications import OUR_OWN, SERVICES, Typical
from pumps.engine.inputs.typical import parse_typical, typical_text
from pumps.engine.inputs.units import HOURS_PER_YEAR
from pumps.models import Assessment, Job, Site, TypicalValue
from pumps.services.sites import recomputing
from pumps.services.sites.demo import demo_pumps
from pumps.services.system.jobs import Outcome

FEWEST_FOR_A_MEDIAN = 5


class RealHours(NamedTuple):
    pumps: int
    median: float


class Row(NamedTuple):
    """`real` is of the user's own pumps, where enough of them have hours that are no guess."""

    application: str
    title: str
    values: Typical
    source: str
    is_own: bool
    real: RealHours | None

    @property
    def with_median(self) -> Typical | None:
        """The values with the user's median as typical, if it is not that already."""
        if self.real is None or self.real.median == self.values.hours:
            return None
        (low, hours, high, chance), middle = self.values, self.real.median
        ends = (min(max(round(end * middle / hours), 1), HOURS_PER_YEAR) for end in (low, high))
        return Typical(next(ends), middle, next(ends), chance)


def _real_hours(user: Any) -> dict[str, RealHours]:
    running = Assessment.objects.visible_to(user).filter(
        hours__gte=1, hours_are_guessed=False, is_standby=False
    )
    found = defaultdict(list)
    # The demo's hours are fictional.
    for key, hours in running.exclude(pump__in=demo_pumps(user)).values_list(
        "application", "hours"
    ):
        found[key].append(min(hours, HOURS_PER_YEAR))
    return {
        key: RealHours(len(hours), round(median(hours)))
        for key, hours in found.items()
        if len(hours) >= FEWEST_FOR_A_MEDIAN
    }


def rows_at(site: Site, user: Any) -> dict[str, Row]:
    own, real = parse_typical(site.typical_values), _real_hours(user)
    shared = TypicalValue.objects.in_bulk(field_name="application")
    rows = {}
    for key, service in SERVICES.items():
        if service.typical is None:
            continue
        values, source = service.typical, service.source
        if key in own:
            values, source = own[key], "This site’s own figures."
        elif key in shared:
            values, source = shared[key].typical, shared[key].source or OUR_OWN
        rows[key] = Row(key, service.title, values, source, key in own, real.get(key))
    return rows


def set_typical(site: Site, application: str, values: Typical | None, user: Any) -> Job | Outcome:
    """With None, the site goes back to the values that all sites share."""
    own = {**parse_typical(site.typical_values), application: values}
    site.typical_values = typical_text({key: each for key, each in own.items() if each})
    return recomputing.save_site(site, user=user)
