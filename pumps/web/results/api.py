"""The ranking, one pump's assessment and the calculator, with the commands' keys."""

from typing import Literal

from django.http import HttpRequest, HttpResponse, JsonResponse
from ninja import Query, Router
from pydantic import TypeAdapter

from pumps.engine.assess import assess
from pumps.engine.explain import documents
from pumps.engine.fleet import groups_of
from pumps.engine.inputs.units import Display
from pumps.models import Assessment, Pump, Site
from pumps.services.fleet import ranking
from pumps.services.pump.records import pump_record, pump_records
from pumps.web.calculators.forms.power import PowerForm
from pumps.web.common.access import find
from pumps.web.common.api import outputs
from pumps.web.common.api.errors import check, responses
from pumps.web.common.api.inputs import Id, Input, Paging, Real, Words
from pumps.web.fleet.forms import FleetFilter

router = Router(tags=["Results"])


class RankingQuery(Paging):
    by: Literal["kwh", "likely", "firm", "savings", "payback", "npv"] = "kwh"
    site_id: Id | None = None
    q: Words = ""
    currency: Words = ""
    basis: Words = ""
    verdict: Words = ""
    finding: Words = ""
    step: Words = ""
    hours: Words = ""
    application: Words = ""
    standby: Words = ""
    grade: Words = ""


class CalcIn(Input):
    """The options of the `calc` command. US: gpm, ft, psi, hp. SI: m³/h, m, bar, kW."""

    units: Literal["us", "si"]
    flow: Real
    head: Real | None = None
    pressure_rise: Real | None = None
    pressure_unit: Literal["psi", "bar", "kpa"] | None = None
    fluid: Literal["water", "seawater", "light_oil"] | None = None
    sg: Real | None = None
    density: Real | None = None
    pump_efficiency: Real | None = None
    motor_efficiency: Real | None = None
    margin: Real | None = None
    candidate: Real | None = None
    service_factor: Real | None = None
    hours: Real | None = None
    tariff: Real | None = None


@router.get("/ranking", response=responses(ok=outputs.Ranking))
def get_ranking(request: HttpRequest, query: Query[RankingQuery]) -> HttpResponse:
    """In rank order, the unranked last. The totals are of every page, the groups of this one."""
    visible = Assessment.objects.visible_to(request.user)
    if query.site_id:
        visible = visible.filter(site=find(request, Site, query.site_id))
    filters = FleetFilter(query.model_dump(), visible, user=request.user)
    check(filters.form)
    total = ranking.totals(filters.rows)
    count = total.pumps + total.retired
    ranked = ranking.ranked(filters.rows, query.by)
    page = query.of(ranked.values_list("pk", "site", ranking.RANKING_FIELDS[query.by]))
    places = {
        pk: (site_id, None if figure is None else rank)
        for rank, (pk, site_id, figure) in enumerate(page, query.skipped + 1)
    }
    assessed = {pk: assess(record) for pk, record in pump_records(places)}
    pumps = [
        outputs.Assessment.of(pump, id=pk, site_id=places[pk][0], rank=places[pk][1])
        for pk, pump in assessed.items()
    ]
    groups = [documents.GroupResult.of(group) for group in groups_of(assessed.values())]
    ranking_page = query.document(
        count, pumps=pumps, groups=groups, totals=documents.Totals.of(total)
    )
    # The standard library takes four times as long over so many numbers.
    return HttpResponse(TypeAdapter(dict).dump_json(ranking_page), content_type="application/json")


@router.get("/pumps/{int:pump_id}/assessment", response=responses(ok=outputs.Assessment))
def get_assessment(request: HttpRequest, pump_id: int) -> HttpResponse:
    """As in the ranking, with `rank` null."""
    pump = find(request, Pump, pump_id)
    result = assess(pump_record(pump))
    return JsonResponse(outputs.Assessment.of(result, id=pump.pk, site_id=pump.site_id, rank=None))


@router.post("/calc", response=responses(ok=documents.Calculation))
def calculate(request: HttpRequest, body: CalcIn) -> HttpResponse:
    """One duty point, as far along the power chain as the efficiencies allow. Stores nothing."""
    sent = {name: str(value) for name, value in body.model_dump(exclude_none=True).items()}
    fluid = next((name for name in ("sg", "density") if name in sent), body.fluid or "water")
    form = PowerForm({**sent, "fluid": fluid}, display=Display(body.units))
    form.full_clean()
    for names in (("head", "pressure_rise"), ("fluid", "sg", "density")):
        if len(rivals := [name for name in names if name in sent]) > 1:
            form.add_error(None, f"Send only one of {' and '.join(rivals)}.")
    check(form)
    return JsonResponse(documents.Calculation.of(form.result()))
