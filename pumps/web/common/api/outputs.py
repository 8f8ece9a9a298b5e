"""What responses hold, for the docs. Results are those of pumps.engine.explain.documents."""

from datetime import datetime
from typing import Any, get_type_hints

from pydantic import BaseModel, create_model

from pumps.engine.assessment import measure_results, results
from pumps.engine.assessment.group_results import Running
from pumps.engine.assessment.questions import Doubt
from pumps.engine.economics.steps import InvestmentStep
from pumps.engine.inputs.next_steps import NextStep
from pumps.web.common.api.inputs import NewPump, NewSite

Figure = float | None


def _model(title: str, base: Any = BaseModel, /, **keys: Any) -> Any:
    required: dict[str, Any] = {name: (kind, ...) for name, kind in keys.items()}
    return create_model(title, __base__=base, **required)


def _figures(*names: str) -> dict[str, Any]:
    return dict.fromkeys(names, Figure)


def _many(model: Any) -> Any:
    return list[model]


def _page(title: str, **lists: Any) -> Any:
    return _model(title, count=int, page=int, page_size=int, **lists)


SiteOut = _model("Site", NewSite, id=int, version=str)
PumpOut = _model("Pump", NewPump, id=int, site=str, version=str)
Finding = _model("Finding", **get_type_hints(results.Finding))
MotorSize = _model("MotorSize", size=float, unit=str)
MotorCheck = _model("MotorCheck", ratio=float, verdict=str)
DutyResult = _model(
    "DutyResult",
    **get_type_hints(results.DutyResult),
    basis=str | None,
    **_figures("motor_efficiency_pct", "vfd_efficiency_pct", "wire_to_water_pct"),
)
Question = _model("Question", code=Doubt, message=str)
NewPumpDuty = _model("NewPumpDuty", **get_type_hints(measure_results.NewPump))
Step = _model(
    "Step",
    keys=list[str],
    title=str,
    **{name: kind for name, kind in get_type_hints(InvestmentStep).items() if name != "option"},
)
Struck = _model("Struck", kind=str, reason=str)
Measure = _model(
    "Measure",
    kind=str,
    grade=str,
    **get_type_hints(results.Measure)
    | {
        "duty_points": _many(DutyResult),
        "motor_check": MotorCheck | None,
        "new_motor": MotorSize | None,
        "at_failure": _model("AtFailure", **get_type_hints(measure_results.AtFailure)) | None,
        "confirm": _many(Question),
        "new_pump": NewPumpDuty | None,
        "shifted": _many(_model("ShiftedHours", **get_type_hints(measure_results.ShiftedHours))),
    },
)
_VERDICTS = {
    "recommended_motor": MotorSize | None,
    "motor_check": MotorCheck | None,
    "findings": _many(Finding),
}
AssessmentOut = _model(
    "Assessment",
    id=int,
    site_id=int,
    rank=int | None,
    **dict.fromkeys(("site", "tag", "name", "status", "currency"), str),
    basis=str | None,
    **_figures("annual_kwh", "annual_range_kwh", "annual_cost", "annual_co2e_kg", "kwh_per_m3"),
    **_figures("savings_kwh", "savings_range_kwh", "savings_cost", "payback_years", "npv"),
    best_measures=list[str],
    **_figures("firm_savings_kwh", "firm_savings_range_kwh", "firm_savings_cost"),
    firm_measures=list[str],
    group=str,
    hours_are_guessed=bool,
    capacity_m3h=Figure,
    advice=Measure | None,
    next_step=NextStep,
    steps=_many(Step),
    struck=_many(Struck),
    duty_points=_many(DutyResult),
    measures=_many(Measure),
    assumptions=list[str],
    **_VERDICTS,
)
_LINE_UP = {
    **dict.fromkeys(("head_m", "brake_kw", "input_kw"), float),
    "pumps": _many(_model("RunningPump", **get_type_hints(Running))),
}
GroupDutyResult = _model(
    "GroupDutyResult",
    label=str,
    hours=float,
    **_figures("flow_m3h", "head_m", "brake_kw", "input_kw"),
    tags=list[str],
    best=_model("LineUp", **_LINE_UP) | None,
    best_spells=_many(_model("Spell", share=float, **_LINE_UP)),
)
GroupResult = _model(
    "GroupResult",
    site=str,
    name=str,
    tags=list[str],
    **_figures("annual_kwh", "savings_kwh", "firm_savings_kwh", "capacity_m3h"),
    advice=Measure | None,
    measures=_many(Measure),
    findings=_many(Finding),
    assumptions=list[str],
    duty_points=_many(GroupDutyResult),
)
Band = _model(
    "Band",
    from_m3h=float,
    to_m3h=float,
    is_throttled=bool,
    in_turn_with=list[str] | None,
    pumps=_many(_model("BandPump", tag=str, speeds_pct=list[float])),
)
GroupResultWithTable = _model(
    "GroupAssessment",
    GroupResult,
    operator_table=_many(Band),
    tables_with_new_drives=_many(_model("OperatorTable", new_drives=list[str], bands=_many(Band))),
)
Totals = _model(
    "Totals",
    pumps=int,
    ranked=int,
    **_figures("annual_kwh", "annual_range_kwh", "savings_kwh", "savings_range_kwh"),
    annual_cost=dict[str, float],
    savings_cost=dict[str, float],
    **_figures("firm_savings_kwh", "firm_savings_range_kwh"),
    firm_savings_cost=dict[str, float],
)
Calculation = _model(
    "Calculation",
    **_figures(
        "head_ft",
        "head_m",
        "hydraulic_kw",
        "hydraulic_hp",
        "brake_kw",
        "brake_hp",
        "input_kw",
        "input_hp",
    ),
    **_figures("overall_efficiency_pct", "annual_kwh", "annual_cost"),
    **_VERDICTS,
)
ImportOut = _model(
    "Import",
    **dict.fromkeys(("added", "changed", "unchanged", "refused"), int),
    **dict.fromkeys(("new_sites", "changed_sites", "notices"), list[str]),
    site_ids=list[int],
    summary=str,
)
AuditOut = _model(
    "Audit",
    **dict.fromkeys(("id", "pumps"), int),
    **dict.fromkeys(("site_id", "supersedes_id"), int | None),
    **dict.fromkeys(("number", "site", "issued_by", "reason", "engine_version", "sha256"), str),
    issued_at=datetime,
    **_figures("annual_kwh", "savings_kwh"),
)
JobOut = _model(
    "Job",
    id=int,
    **dict.fromkeys(("title", "status", "message"), str),
    percent=int | None,
    created_at=datetime,
    finished_at=datetime | None,
    result=dict[str, Any],
    file_url=str | None,
)
DeletedPump = _model("DeletedPump", id=int, tag=str, name=str, deleted_at=datetime)
Sites = _page("Sites", sites=_many(SiteOut))
Pumps = _page("Pumps", pumps=_many(PumpOut))
DeletedPumps = _page("DeletedPumps", pumps=_many(DeletedPump))
Ranking = _page("Ranking", pumps=_many(AssessmentOut), groups=_many(GroupResult), totals=Totals)
Audits = _page("Audits", audits=_many(AuditOut))
Jobs = _page("Jobs", jobs=_many(JobOut))
