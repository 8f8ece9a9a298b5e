"""What is known about a pump. None is unknown; field names match the models and the limits."""

import math
from collections.abc import Container, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from hashlib import sha256
from typing import NamedTuple

from pumps.engine.inputs.applications import SERVICES, UNKNOWN_SERVICE, Service, Typical
from pumps.engine.inputs.measure_kinds import KINDS, exclude_each_other, kind_of
from pumps.engine.inputs.tariffs import TariffRecord
from pumps.engine.inputs.units import KW_PER_HP
from pumps.text import plain

FLUIDS = {"water": 1.0, "seawater": 1.025, "light_oil": 0.85}

# Installed prices in USD, by kind of measure: (size, price) in rising size.
CostBook = dict[str, tuple[tuple[float, float], ...]]


@dataclass(frozen=True, slots=True)
class SiteRecord:
    name: str = ""
    convention: str = "us"
    currency: str = "USD"
    tariff_per_kwh: float | None = None
    demand_charge_per_kw: float | None = None
    design_margin: float = 1.0
    discount_rate_pct: float = 3.0
    study_years: int = 10
    co2e_kg_per_kwh: float | None = None
    usd_rate: float | None = None
    motor_upgrade: str = "premium"
    accuracy_kw_pct: float = 2.0
    accuracy_amps_pct: float = 10.0
    accuracy_flow_pct: float = 5.0
    accuracy_head_pct: float = 2.0
    accuracy_typed_efficiency_pct: float = 5.0
    accuracy_assumed_efficiency_pct: float = 20.0
    accuracy_assumed_load_pct: float = 30.0
    accuracy_hours_pct: float = 10.0
    accuracy_motor_loss_pct: float = 10.0
    # None stands for the cost book that ships with the engine.
    cost_book: CostBook | None = None
    price_rise_pct: float | None = None
    measure_lives: str = ""
    typical_values: str = ""
    # What admins have set for every site, by application.
    typical_book: dict[str, Typical] | None = None
    # It takes the place of `tariff_per_kwh` and `demand_charge_per_kw`.
    tariff: TariffRecord | None = None

    @property
    def has_prices(self) -> bool:
        return self.tariff is not None or self.tariff_per_kwh is not None


@dataclass(frozen=True, slots=True)
class MotorRecord:
    """A nameplate. `size_unit` is the unit printed on it; `rated_kw` is always in kW."""

    name: str = ""
    rated_kw: float | None = None
    size_unit: str = "hp"
    efficiency_pct: float | None = None
    efficiency_class: str = ""
    rpm: float | None = None
    service_factor: float | None = None
    frequency_hz: int | None = None
    phases: int | None = None
    volts: float | None = None
    amps: float | None = None
    enclosure: str = ""
    price: float | None = None

    @property
    def size(self) -> float | None:
        """The size in the nameplate's own unit."""
        if self.rated_kw is None:
            return None
        return round(self.rated_kw / KW_PER_HP, 9) if self.size_unit == "hp" else self.rated_kw

    @property
    def size_text(self) -> str:
        return "" if self.size is None else f"{plain(self.size)} {self.size_unit}"


@dataclass(frozen=True, slots=True)
class DutyRecord:
    label: str = ""
    hours: float | None = None
    flow_m3h: float | None = None
    head_m: float | None = None
    pressure_rise_kpa: float | None = None
    pump_efficiency_pct: float | None = None
    speed_pct: float | None = None
    required_flow_m3h: float | None = None
    required_head_m: float | None = None
    measured_kw: float | None = None
    measured_amps: float | None = None
    measured_volts: float | None = None
    power_factor: float | None = None
    suction_kpa: float | None = None
    discharge_kpa: float | None = None
    suction_diameter_mm: float | None = None
    discharge_diameter_mm: float | None = None
    gauge_rise_m: float | None = None
    npsh_available_m: float | None = None
    npsh_required_m: float | None = None
    duty_static_head_m: float | None = None
    pumping_level_m: float | None = None
    overall_efficiency_pct: float | None = None
    run_times: str = ""
    after_valve_kpa: float | None = None


@dataclass(frozen=True, slots=True)
class CurvePoint:
    """A point of the maker's curve: on water, at full speed, with the present impeller."""

    flow_m3h: float
    head_m: float
    pump_efficiency_pct: float | None = None
    brake_kw: float | None = None
    npshr_m: float | None = None


@dataclass(frozen=True, slots=True)
class CandidatePump:
    """A pump on offer. Its curve is on water, at full speed, with the impeller that is quoted."""

    name: str = ""
    price: float | None = None
    curve: tuple[CurvePoint, ...] = ()


@dataclass(frozen=True, slots=True)
class GroupDuty:
    """A total flow. For a volume duty it is the mean over these hours."""

    label: str = ""
    hours: float | None = None
    flow_m3h: float | None = None


@dataclass(frozen=True, slots=True)
class GroupRecord:
    """What is known of the main that some pumps share. Its pumps name it in their `group`."""

    name: str
    duty_type: str = ""
    static_head_m: float | None = None
    system_flow_m3h: float | None = None
    system_head_m: float | None = None
    held_out_pct: float | None = None
    duty_points: tuple[GroupDuty, ...] = ()
    peak_flow_m3h: float | None = None


@dataclass(frozen=True, eq=False)
class PumpGroup:
    """A group with its pumps. Equal groups are assessed only once."""

    record: GroupRecord
    pumps: tuple["PumpRecord", ...]

    @cached_property
    def digest(self) -> str:
        """The same in every process. Records cannot be hashed."""
        pumps = [(pump, pump.projects, pump.bill_limit) for pump in self.pumps]
        return sha256(ascii((self.record, pumps)).encode()).hexdigest()

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PumpGroup) and self.digest == other.digest


class OnMain(NamedTuple):
    """What its group tells about one of a pump's duty points."""

    # The head that the main has beyond its need. None leaves that to the pump's own system.
    excess_head_m: float | None = 0.0
    is_inferred: bool = False
    is_assumed: bool = False
    shut_off_brake_kw: float | None = None
    # Its load comes from the group's curves, and not from a reading of its own.
    is_solved: bool = False


class ProjectRecord(NamedTuple):
    """Work that is approved or done, with its forecast as it was frozen.

    `group` names the group whose measure it is. `holds_pump` lasts from approval until the survey
    after the work. `spent_kinds` are not offered again.
    """

    id: int
    title: str
    keys: tuple[str, ...]
    group: str
    is_approved: bool
    holds_pump: bool
    spent_kinds: tuple[str, ...]
    baseline_kwh: float
    forecast_kwh: float
    forecast_range_kwh: float
    forecast_cost: float | None
    cost: float | None
    cost_low: float | None
    cost_high: float | None
    cost_is_estimate: bool | None
    # Why it is no longer shown to keep the pump's duty. Empty if it is.
    shortfall: str

    def withholds(self, keys: Iterable[str], group: str = "") -> bool:
        """Whether the project has one of these measures or, until its survey, a rival to one."""
        if group or self.group:
            return self.holds_pump
        return any(
            kind.key == spent or (self.holds_pump and exclude_each_other(kind, KINDS[spent]))
            for kind in map(kind_of, keys)
            for spent in self.spent_kinds
        )


class ShareOfPeak(NamedTuple):
    """What a group's pump must still give at full speed, for the group to keep its duty.

    `points` are each a flow and the head that the main then has, the most telling one first.
    """

    points: tuple[tuple[float, float], ...]
    # They follow from a stated peak, and not from what the group can give today.
    is_stated: bool = False


@dataclass(frozen=True, slots=True)
class PumpRecord:
    tag: str
    _: KW_ONLY
    site: SiteRecord = SiteRecord()
    name: str = ""
    status: str = "in_service"
    pump_type: str = ""
    stages: int | None = None
    pump_speed_rpm: float | None = None
    impeller_diameter_mm: float | None = None
    fluid: str = ""
    specific_gravity: float | None = None
    density_kg_m3: float | None = None
    viscosity_cst: float | None = None
    drive: str = ""
    drive_efficiency_pct: float | None = None
    vfd: bool = False
    target_pump_efficiency_pct: float | None = None
    target_hours: float | None = None
    static_head_m: float | None = None
    system_flow_m3h: float | None = None
    system_head_m: float | None = None
    pump_quote: float | None = None
    pump_rebate: float | None = None
    pump_struck: str = ""
    motor_quote: float | None = None
    motor_rebate: float | None = None
    motor_struck: str = ""
    vfd_quote: float | None = None
    vfd_rebate: float | None = None
    vfd_struck: str = ""
    trim_quote: float | None = None
    trim_rebate: float | None = None
    trim_struck: str = ""
    belt_quote: float | None = None
    belt_rebate: float | None = None
    belt_struck: str = ""
    hours_quote: float | None = None
    hours_rebate: float | None = None
    hours_struck: str = ""
    speed_quote: float | None = None
    speed_rebate: float | None = None
    speed_struck: str = ""
    overhaul_quote: float | None = None
    overhaul_rebate: float | None = None
    overhaul_struck: str = ""
    staging_quote: float | None = None
    staging_rebate: float | None = None
    staging_struck: str = ""
    shift_quote: float | None = None
    shift_rebate: float | None = None
    shift_struck: str = ""
    bypass_quote: float | None = None
    bypass_rebate: float | None = None
    bypass_struck: str = ""
    test_quote: float | None = None
    test_rebate: float | None = None
    test_struck: str = ""
    notes: str = ""
    motor: MotorRecord | None = None
    candidates: tuple[MotorRecord, ...] = ()
    duty_points: tuple[DutyRecord, ...] = ()
    curve: tuple[CurvePoint, ...] = ()
    application: str = ""
    duty_type: str = ""
    control: str = ""
    flow_varies: str = ""
    pressure_reset: str = ""
    usage: str = ""
    flow_profile: str = ""
    available_hours: float | None = None
    peak_flow_m3h: float | None = None
    minimum_flow_m3h: float | None = None
    main_diameter_mm: float | None = None
    design_flow_m3h: float | None = None
    design_head_m: float | None = None
    months: float | None = None
    peak_share_pct: float | None = None
    storage_m3: float | None = None
    upkeep_changes: str = ""
    vfd_efficiency_pct: float | None = None
    energy_source: str = ""
    metered_kwh: float | None = None
    guessed_hours: float | None = None
    group: str = ""
    role: str = ""
    location: str = ""
    maker: str = ""
    model: str = ""
    serial: str = ""
    installed_on: str = ""
    figures_from: str = ""
    candidate_pumps: tuple[CandidatePump, ...] = ()
    shared_kwh: float | None = None
    # These are not the pump's own data. They come from its group, its projects and its meters.
    in_group: PumpGroup | None = field(default=None, compare=False, repr=False)
    on_main: tuple[OnMain, ...] = field(default=(), compare=False, repr=False)
    projects: tuple[ProjectRecord, ...] = field(default=(), compare=False, repr=False)
    share_of_peak: ShareOfPeak | None = field(default=None, compare=False, repr=False)
    # Its part of a loop's typical hours, where pumps take turns.
    share_of_hours: float | None = field(default=None, compare=False, repr=False)
    # The bills leave room for at most this multiple of its guessed energy.
    bill_limit: float | None = field(default=None, compare=False, repr=False)

    @property
    def service(self) -> Service:
        return SERVICES.get(self.application, UNKNOWN_SERVICE)

    @property
    def running_order(self) -> int:
        """Its place in its group: duty pumps start first, and standby pumps last."""
        return 3 if self.is_standby else {"duty": 0, "": 1, "assist": 2}[self.role]

    def quote_for(self, kind: str) -> float | None:
        quote: float | None = getattr(self, f"{kind}_quote")
        return quote

    def struck_because(self, kind: str) -> str:
        """The auditor's reason; empty if this kind of measure is not struck out."""
        return str(getattr(self, f"{kind}_struck"))

    def candidate_in(self, keys: Container[str]) -> CandidatePump | None:
        """The candidate pump that one of these measures fits."""
        named = zip(candidate_names(self.candidate_pumps), self.candidate_pumps, strict=True)
        return next((each for name, each in named if f"pump:{name}" in keys), None)

    @property
    def has_vfd(self) -> bool:
        return self.vfd or self.control == "speed"

    @property
    def is_standby(self) -> bool:
        return "standby" in (self.status, self.role)

    @property
    def is_electric(self) -> bool:
        return self.energy_source in ("", "electric")

    @property
    def hours_are_guessed(self) -> bool:
        """Stays true until someone confirms the hours or changes them, by whatever means."""
        if self.guessed_hours is None:
            return False
        hours = sum(duty.hours or 0 for duty in self.duty_points)
        return math.isclose(hours, self.guessed_hours, abs_tol=1e-3)

    @property
    def energy_is_shared(self) -> bool:
        """Whether its metered energy is still a share of several pumps' bill."""
        if not self.shared_kwh or self.metered_kwh is None:
            return False
        return math.isclose(self.metered_kwh, self.shared_kwh)


def candidate_names(candidates: Sequence[MotorRecord | CandidatePump]) -> list[str]:
    """Each candidate's own name, or else one by its place.

    >>> candidate_names([MotorRecord("Quoted"), MotorRecord()])
    ['Quoted', 'Candidate 2']
    """
    return [each.name or f"Candidate {place}" for place, each in enumerate(candidates, 1)]
