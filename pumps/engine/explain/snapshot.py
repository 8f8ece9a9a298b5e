"""A site's inputs and results as plain JSON data, for an audit to freeze."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace

from pumps.engine import ENGINE_VERSION
from pumps.engine.economics.recommendation import recommend
from pumps.engine.explain import documents
from pumps.engine.explain.documents import Document, fleet_document
from pumps.engine.fleet import Ranked, groups_of
from pumps.engine.inputs.records import PumpRecord, SiteRecord
from pumps.engine.inputs.tariffs import as_plain


def _inputs(record: PumpRecord) -> Document:
    values = asdict(replace(record, site=SiteRecord(), in_group=None, on_main=()))
    del values["site"], values["in_group"], values["on_main"], values["share_of_peak"]
    del values["projects"]
    return values


def snapshot(site: SiteRecord, ranking: Sequence[Ranked], with_questions: bool = False) -> Document:
    """A site as JSON data. Stored snapshots are never migrated, so add keys but rename none."""
    plan = recommend((pump for _, pump in ranking), with_questions)
    document = {
        "engine_version": ENGINE_VERSION,
        "site": {**asdict(replace(site, tariff=None)), "tariff": as_plain(site.tariff)},
        "inputs": [_inputs(pump.record) for _, pump in ranking],
        "groups": [asdict(group.record) for group in groups_of(pump for _, pump in ranking)],
        "results": fleet_document(ranking),
        "plan": {
            "actions": [
                {"tag": pump.record.tag, **documents.Measure.of(measure)}
                for pump, measure in plan.actions
            ],
            "with_questions": with_questions,
            "to_confirm": [
                {"tag": pump.record.tag, **documents.Measure.of(measure)}
                for pump, measure in plan.to_confirm
            ],
            "savings_kwh": plan.savings_kwh,
            "money": {currency: total._asdict() for currency, total in plan.money.items()},
        },
    }
    # As it will be read back, with lists for tuples, so that it compares equal to a stored one.
    stored: Document = json.loads(json.dumps(document, allow_nan=False))
    return stored
