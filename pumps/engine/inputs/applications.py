"""The table of services: all that is known of each application. No other code names one."""

from dataclasses import dataclass
from enum import StrEnum


class DutyType(StrEnum):
    FLOW = "flow"
    VOLUME = "volume"


class Floor(StrEnum):
    """Why a service cannot take just any low flow. Each completes "This lowers the flow, and"."""

    CHILLER = "a chiller trips or freezes below its least flow"
    BOILER = "a boiler or heat pump overheats below its least flow"
    TOWER = "the chiller and the tower each need a least flow"
    FEED = "a feed pump overheats below its least flow"
    TURNOVER = "a pool's code and its filter set a least flow"
    SPRINKLERS = "sprinklers and drip lines need their flow and pressure"
    SCOURING = "a sewage main silts up below about 0.6 m/s (2 ft/s)"
    SETTLING = "solids settle and block a pipe that runs too slowly"
    RETURN = "hot water that circulates too slowly cools, and legionella can grow in it"


@dataclass(frozen=True, kw_only=True)
class Service:
    """`spellings` are other words for it in people's files."""

    title: str
    duty: DutyType | None
    spellings: tuple[str, ...] = ()
    # Valves or a VFD often vary its flow, so one reading tells neither its year nor its peak.
    flow_varies: bool = False
    floor: Floor | None = None
    # Its floor holds only on a constant-flow circuit, which runs through the plant itself.
    floor_is_of_primary: bool = False
    # A control valve needs head in hand, so the static head does not tell the head needed.
    needs_head_margin: bool = False
    # Its static head is a pressure set point, and its bypass is the coils' three-way valves.
    is_closed_loop: bool = False
    # It keeps a system under pressure, even while nothing flows.
    holds_pressure: bool = False
    # It must keep up with whatever flows in, so its whole capacity is needed in a storm.
    takes_inflow: bool = False
    # The share of its head that is static, where that is not given. Our own figures.
    usual_static_share: float | None = None
    # The lowest share of today's flow that is chosen for it.
    least_flow_share: float = 0.1
    # It is slowed by a variable-speed pump of its own kind, where its motor can take no VFD.
    has_variable_speed_pumps: bool = False
    is_well: bool = False
    may_be_well: bool = False
    is_often_submersible: bool = False
    # It is there for safety and runs only for its tests, so no saving is sought.
    is_for_emergencies: bool = False
    # Several of them at one place are likely to feed one main.
    shares_mains: bool = True

    @property
    def is_never_slowed(self) -> bool:
        return self.least_flow_share == 1


# fmt: off
SERVICES = {
    "chilled_water": Service(
        title="Chilled water", duty=DutyType.FLOW, flow_varies=True, is_closed_loop=True,
        floor=Floor.CHILLER, floor_is_of_primary=True,
        spellings=("chw", "chilled", "primary chilled water", "secondary chilled water",
            "chilled water primary", "chilled water secondary"),
    ),
    "heating": Service(
        title="Heating", duty=DutyType.FLOW, flow_varies=True, is_closed_loop=True,
        floor=Floor.BOILER, floor_is_of_primary=True,
        spellings=("hhw", "hw", "lthw", "lphw", "heating hot water", "heating water",
            "hot water heating", "hydronic heating", "heizung"),
    ),
    "condenser_water": Service(
        title="Condenser water", duty=DutyType.FLOW, floor=Floor.TOWER,
        spellings=("cdw", "condenser", "tower water", "cooling tower"),
    ),
    "cooling_water": Service(
        title="Cooling water", duty=DutyType.FLOW, flow_varies=True,
        spellings=("cooling", "process cooling", "kuhlwasser"),
    ),
    "booster": Service(
        title="Booster", duty=DutyType.FLOW, flow_varies=True, holds_pressure=True,
        spellings=("pressure booster", "domestic water booster", "domestic booster",
            "water booster", "pressure boosting", "booster set"),
    ),
    "boiler_feed": Service(
        title="Boiler feed", duty=DutyType.FLOW, flow_varies=True, holds_pressure=True,
        floor=Floor.FEED, needs_head_margin=True,
        spellings=("bfw", "boiler feed water", "feed water"),
    ),
    "process": Service(
        title="Process", duty=DutyType.FLOW, flow_varies=True, spellings=("process water",)
    ),
    "hot_water_return": Service(
        title="Hot water return", duty=DutyType.FLOW, floor=Floor.RETURN,
        spellings=("dhw return", "hot water recirculation", "domestic hot water return"),
    ),
    "pool": Service(
        title="Pool", duty=DutyType.VOLUME, floor=Floor.TURNOVER,
        usual_static_share=0.0, least_flow_share=0.5, has_variable_speed_pumps=True,
        spellings=("swimming pool", "pool circulation", "pool filtration"),
    ),
    "well": Service(
        title="Well", duty=DutyType.VOLUME, usual_static_share=0.85,
        is_well=True, may_be_well=True, is_often_submersible=True,
        spellings=("borehole", "bore", "groundwater", "deep well", "water well"),
    ),
    "irrigation": Service(
        title="Irrigation", duty=DutyType.VOLUME, floor=Floor.SPRINKLERS, may_be_well=True,
        spellings=("pivot", "drip irrigation", "sprinkler irrigation"),
    ),
    "transfer": Service(
        title="Transfer or tank filling", duty=DutyType.VOLUME,
        spellings=("tank filling", "tank fill", "reservoir filling", "water transfer"),
    ),
    "lift_station": Service(
        title="Lift station", duty=DutyType.VOLUME, floor=Floor.SCOURING,
        takes_inflow=True, is_often_submersible=True,
        spellings=("sewage", "wastewater", "sewage lift", "sewage lift station",
            "sewage ejector", "raw sewage"),
    ),
    "sump": Service(
        title="Sump or drainage", duty=DutyType.VOLUME,
        takes_inflow=True, is_often_submersible=True,
        spellings=("drainage", "dewatering", "storm water", "elevator sump"),
    ),
    "sludge": Service(
        title="Sludge", duty=DutyType.FLOW, flow_varies=True, floor=Floor.SETTLING,
        spellings=("return sludge", "return activated sludge", "waste activated sludge"),
    ),
    "backwash": Service(
        title="Backwash", duty=DutyType.FLOW, least_flow_share=1.0, spellings=("filter backwash",)
    ),
    "dosing": Service(
        title="Dosing", duty=DutyType.FLOW, shares_mains=False,
        spellings=("chemical dosing", "chemical feed", "metering"),
    ),
    "fire": Service(
        title="Fire", duty=DutyType.FLOW, is_for_emergencies=True, shares_mains=False,
        spellings=("fire protection", "fire water", "fire fighting", "fire suppression",
            "fire sprinkler", "hydrant"),
    ),
}
# fmt: on
UNKNOWN_SERVICE = Service(title="", duty=None)


def applications_where(trait: str) -> tuple[str, ...]:
    """The keys of the services that pass a test, for a query or a form.

    >>> applications_where("takes_inflow")
    ('lift_station', 'sump')
    """
    return tuple(key for key, service in SERVICES.items() if getattr(service, trait))
