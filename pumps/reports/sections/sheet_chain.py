"""On a pump's sheet, its power chain: as a picture, as a table, and with its working."""

from collections.abc import Sequence

from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.notes import duty_name
from pumps.engine.assessment.ranges import efficiency_range_pct
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.explain.steps import Section
from pumps.engine.explain.working import measure_steps, working
from pumps.engine.fleet import annual_energy_flow, energy_flow
from pumps.engine.inputs.records import MotorRecord, candidate_names
from pumps.engine.inputs.units import Display
from pumps.engine.physics.sizing import MotorCheck
from pumps.reports.charts import chain_chart
from pumps.reports.layout import blocks, tables
from pumps.reports.layout.flowables import Flowable
from pumps.reports.layout.tables import Cell, Column, Row
from pumps.reports.sections.context import Audit, brief, spread
from pumps.reports.sections.ranking import verdict_cell
from pumps.text import UNKNOWN, plain

# attribute: (title, quantity)
_STAGES = {
    "hours": ("Hours", "hours"),
    "flow_m3h": ("Flow", "flow"),
    "head_m": ("Head", "head"),
    "speed_pct": ("Speed", "percent"),
    "hydraulic_kw": ("Hydraulic\npower", "power"),
    "pump_efficiency_pct": ("Pump\neff.", "percent"),
    "attainable_efficiency_pct": ("Attainable\neff.", "percent"),
    "efficiency_gap_pct": ("Gap", "percent"),
    "brake_kw": ("Brake\npower", "power"),
    "belt_efficiency_pct": ("Belt\neff.", "percent"),
    "motor_load_pct": ("Motor\nload", "percent"),
    "motor_efficiency_pct": ("Motor\neff.", "percent"),
    "vfd_efficiency_pct": ("VFD\neff.", "percent"),
    "input_kw": ("Input\npower", "electric_power"),
    "wire_to_water_pct": ("Wire to\nwater", "percent"),
    "annual_kwh": ("Energy\na year", "energy"),
}
_IDLE_AT_100 = ("speed_pct", "belt_efficiency_pct", "vfd_efficiency_pct")


def telling_stages(duties: Sequence[DutyResult], without: Sequence[str]) -> list[str]:
    """The stages that are known, and are not 100% throughout."""

    def tells(name: str, value: float | None) -> bool:
        return value is not None and not (name in _IDLE_AT_100 and abs(value - 100) < 1e-9)

    names = (name for name in _STAGES if name not in without)
    return [name for name in names if any(tells(name, getattr(duty, name)) for duty in duties)]


def stage_columns(names: Sequence[str], display: Display) -> list[Column]:
    return [
        Column(_STAGES[name][0], "points" if "gap" in name else display.label(_STAGES[name][1]))
        for name in names
    ]


def stage_cells(duty: DutyResult, names: Sequence[str], display: Display) -> list[Cell]:
    return [Cell(display.number(getattr(duty, name), _STAGES[name][1])) for name in names]


def picture(audit: Audit, pump: PumpAssessment) -> list[Flowable]:
    """The power chain's chart for the year, or failing that for the main duty point."""
    room = blocks.half(audit.width)
    flow, quantity, text = annual_energy_flow([pump]), "energy", "in a year"
    if not flow:
        duty = pump.main_duty
        name = duty_name(duty.label, pump.duty_points.index(duty))
        flow, quantity, text = (
            energy_flow([(duty, 1)]),
            "power",
            f"at {brief(name, 20)}",
        )
    if not flow:
        return []
    drawing = chain_chart(flow, audit.display, quantity, width=room / blocks.CHART_SCALE)
    flowables = blocks.chart(drawing)
    flowables[-1].keep_with_next = False
    return audit.part(f"From the meter to the fluid, {text}", flowables)


def stages(audit: Audit, pump: PumpAssessment) -> list[Flowable]:
    if not any(duty.method or duty.hydraulic_kw for duty in pump.duty_points):
        return []
    names = telling_stages(pump.duty_points, without=("hours", "speed_pct"))
    rows, methods = list[Row](), dict[str, list[str]]()
    for index, duty in enumerate(pump.duty_points):
        cells = stage_cells(duty, names, audit.display)
        if doubt := efficiency_range_pct(pump.record.site, duty):
            place = names.index("pump_efficiency_pct")
            cells[place] = cells[place]._replace(note=spread(doubt))
        name = duty_name(duty.label, index)
        rows.append([Cell(name), *cells])
        if duty.method:
            methods.setdefault(f"from {duty.method_text}", []).append(name)
    text = " ".join(
        f"{', '.join(duties)}: power {method}."
        if len(duties) < len(rows)
        else f"Power comes {method}."
        for method, duties in methods.items()
    )
    table = audit.table([Column("Duty point", share=1), *stage_columns(names, audit.display)], rows)
    return audit.part("Power chain", table + audit.caption(text))


def _motor_row(
    name: str, motor: MotorRecord, check: MotorCheck | None, audit: Audit, currency: str
) -> Row:
    row: list[str | Cell] = [name, motor.size_text or UNKNOWN]
    row += [UNKNOWN if each is None else plain(each) for each in (motor.efficiency_pct, motor.rpm)]
    row.append(audit.amount(motor.price, currency))
    if check is None:
        return [*row, *[UNKNOWN] * 4, "Not made"]
    return [
        *row,
        plain(check.service_factor),
        audit.display.number(check.peak_shaft_kw, "power"),
        audit.display.number(check.load_pct, "percent"),
        f"{check.ratio:.2f}",
        verdict_cell(check),
    ]


def motor_check(audit: Audit, pump: PumpAssessment) -> list[Flowable]:
    """The motors side by side; nothing if there is no candidate."""
    record = pump.record
    if not record.candidates:
        return []
    motors = [("Installed", record.motor or MotorRecord(), pump.motor_check)]
    names = candidate_names(record.candidates)
    motors += zip(names, record.candidates, pump.candidate_checks, strict=True)
    load = "Rating for\npeak torque" if record.has_vfd else "Peak shaft\npower"
    columns = [
        Column("Motor", share=1.5),
        Column("Size"),
        Column("Efficiency", "%", optional=True),
        Column("Speed", "rpm", optional=True),
        Column("Price", audit.currency, optional=True),
        Column("Service\nfactor"),
        Column(load, audit.display.label("power")),
        Column("Load", "%"),
        Column("Ratio"),
        Column("Check", words=True),
    ]
    rows = [_motor_row(*motor, audit, record.site.currency) for motor in motors]
    return audit.part("Installed and candidate motors", audit.table(columns, rows))


def shown_working(audit: Audit, pump: PumpAssessment) -> list[Flowable]:
    sections, option = working(pump, audit.display), audit.recommended(pump)
    shown = [each.keys for each in (pump.firm_best, pump.best) if each]
    if option is not None and option.keys not in shown:
        steps = list(measure_steps(pump, option, audit.display))
        sections.append(Section(f"Recommended: {option.title}", steps))
    rows: list[Row] = []
    for index, section in enumerate(sections):
        if index or len(pump.duty_points) > 1:
            rows.append(tables.strong(section.title))
        rows += [
            [step.label, Cell(step.formula, look="muted"), step.numbers, step.result]
            for step in section.steps
        ]
    columns = [Column(share=1), Column(share=2.9), Column(share=2), Column()]
    table = tables.table(columns, rows, audit.width, size=7.2, space=1)
    return blocks.whole(audit.part("The working", table), audit.height)
