"""A stored group that can be worked by hand."""

from pumps.engine.inputs.records import DutyRecord
from pumps.services.pump.storing import store_pumps
from tests.engine.groups.stations import main, member

# Each gives 100 m³/h at 30 m and 80% efficiency: 10.22 kW for 2,000 hours.
PAIR_KWH = 20_437


def add_pair(site):
    """Two like pumps that run together at full speed, on a main through (200 m³/h, 30 m)."""
    pumps = [member(tag, DutyRecord("both", 2000, speed_pct=100)) for tag in "AB"]
    store_pumps(pumps=[(site, pump) for pump in pumps], groups=[(site, main())])
    return list(site.pumps.order_by("tag"))


def kwh(site):
    return dict(site.assessments.values_list("tag", "annual_kwh"))
