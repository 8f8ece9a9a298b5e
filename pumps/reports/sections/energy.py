"""Where the fleet's energy goes, from the meter to the fluid."""

from pumps.engine.fleet import annual_energy_flow
from pumps.reports.charts import chain_chart
from pumps.reports.layout import blocks
from pumps.reports.layout.flowables import Flowable
from pumps.reports.sections.context import Audit

SCALE = 0.68


def energy(audit: Audit) -> list[Flowable]:
    stages = {stage.key: stage for stage in annual_energy_flow(audit.pumps)}
    if not stages:
        return []

    def share(key: str) -> str:
        return audit.display.text(stages[key].share_pct, "percent")

    text = []
    if "fluid" in stages:
        text.append(f"Of the electricity bought, {share('fluid')} is traced to the fluid.")
    if losses := [stage for key, stage in stages.items() if key not in ("fluid", "unknown")]:
        most = max(losses, key=lambda stage: stage.amount)
        where = "VFD" if most.key == "vfd" else most.key
        text.append(f"The largest loss is in the {where}s: {share(most.key)}.")
    if "unknown" in stages:
        text.append(
            f"Another {share('unknown')} cannot be split between losses and the fluid, for want "
            "of flow and head, a motor’s efficiency, or readings that agree."
        )
    notes = (
        "A year, with widths to scale. What reaches the fluid includes any head that a throttling "
        "valve then wastes."
    )
    if audit.totals.kwh_by_basis["estimated"]:
        notes += " Where a pump’s energy is estimated, so are its losses."
    drawing = chain_chart(list(stages.values()), audit.display, "energy", width=audit.width / SCALE)
    return [
        *audit.section("Where the energy goes"),
        *audit.text(" ".join(text), keep=True),
        *blocks.chart(drawing, SCALE),
        *audit.caption(notes),
    ]
