"""What other pages show of meters."""

from typing import Any

from django import template

from pumps.models import Project
from pumps.services.meters.plots import proof_plots
from pumps.services.meters.proofs import meter_proof
from pumps.web.meters.views.charts import WIDTH, inline

register = template.Library()


@register.simple_tag
def proof_from_meter(project: Project) -> dict[str, Any]:
    proof = meter_proof(project)
    return {"proof": proof, "charts": inline(proof_plots(proof, WIDTH)) if proof else []}
