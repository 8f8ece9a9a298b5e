import re
from typing import Any

from django.db import migrations, models

from pumps.migrations._operations import InOneRebuild

_FIGURE = r"([\d,]+(?:\.\d+)?)"
_PUMP = re.compile(
    rf"new pump(?: and motor)? for {_FIGURE} (gpm|m³/h) at {_FIGURE} (?:ft|m), {_FIGURE}% efficient"
    rf"(?: at {_FIGURE})?"
)
_MOTOR = re.compile(rf"new {_FIGURE} (hp|kW) [^;]*motor \({_FIGURE}%\)")
_TRIM = re.compile(rf"impeller to {_FIGURE}%")


def _number(text: str) -> float:
    return float(text.replace(",", ""))


def work_with_sizes(title: str, keys: list[str], work: dict[str, Any]) -> dict[str, Any]:
    """Only the title kept a new pump's duty and, in release 1, a trim's or a motor's size."""
    if not work and not any(":" in key for key in keys):
        motor, trim = _MOTOR.search(title), _TRIM.search(title)
        work = {"keys": keys, "pump": None, "diameter_pct": trim and _number(trim[1])}
        work["motor"] = motor and {
            "rated_kw": _number(motor[1]) * (0.7457 if motor[2] == "hp" else 1),
            "size_unit": motor[2],
            "efficiency_pct": _number(motor[3]),
        }
        work = work if motor or trim else {}
    if work and "pump" in keys and (pump := _PUMP.search(title)):
        to_m3h, to_m = (0.22712470704, 0.3048) if pump[2] == "gpm" else (1, 1)
        flow, best_flow = _number(pump[1]) * to_m3h, _number(pump[5] or pump[1]) * to_m3h
        work = work | {"new_pump": [flow, _number(pump[3]) * to_m, best_flow, _number(pump[4])]}
    return work


def fill_in(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias
    projects = apps.get_model("pumps", "Project").objects.using(alias)
    for project in projects.filter(status__in=("proposed", "approved")):
        work = work_with_sizes(project.title, project.keys, project.work)
        projects.filter(pk=project.pk).update(work=work)
    # A line's payback was cost ÷ (saving − upkeep), so it tells the upkeep.
    lines = apps.get_model("pumps", "PlanLine").objects.using(alias)
    for line in lines.filter(payback_years__gt=0):
        upkeep = round(line.savings_cost - line.cost / line.payback_years, 2)
        if upkeep:
            lines.filter(pk=line.pk).update(upkeep_cost=upkeep)


class Migration(migrations.Migration):
    dependencies = [
        ("pumps", "0042_job_names"),
    ]

    operations = [
        InOneRebuild(
            [
                migrations.RemoveField(
                    model_name="assessment",
                    name="group_share",
                ),
                migrations.RemoveField(
                    model_name="assessment",
                    name="next_keys",
                ),
                migrations.RemoveField(
                    model_name="assessment",
                    name="recommended_cost",
                ),
                migrations.RemoveField(
                    model_name="assessment",
                    name="recommended_npv",
                ),
                migrations.RemoveField(
                    model_name="assessment",
                    name="recommended_savings_cost",
                ),
                migrations.AddField(
                    model_name="assessment",
                    name="advised",
                    field=models.JSONField(null=True),
                ),
                migrations.AddField(
                    model_name="assessment",
                    name="advised_cost",
                    field=models.FloatField(null=True),
                ),
                migrations.AddField(
                    model_name="assessment",
                    name="advised_for_group",
                    field=models.JSONField(null=True),
                ),
                migrations.AddField(
                    model_name="assessment",
                    name="advised_savings_cost",
                    field=models.FloatField(null=True),
                ),
                migrations.AddField(
                    model_name="assessment",
                    name="advised_step",
                    field=models.CharField(blank=True, max_length=10),
                ),
                migrations.AddField(
                    model_name="assessment",
                    name="is_spot_reading",
                    field=models.BooleanField(default=False),
                ),
                migrations.AddField(
                    model_name="historicalproject",
                    name="cost_high",
                    field=models.FloatField(blank=True, null=True),
                ),
                migrations.AddField(
                    model_name="historicalproject",
                    name="cost_low",
                    field=models.FloatField(blank=True, null=True),
                ),
                migrations.AddField(
                    model_name="historicalproject",
                    name="shortfall",
                    field=models.TextField(blank=True, default=""),
                ),
                migrations.AddField(
                    model_name="opportunity",
                    name="cost_high",
                    field=models.FloatField(null=True),
                ),
                migrations.AddField(
                    model_name="opportunity",
                    name="cost_low",
                    field=models.FloatField(null=True),
                ),
                migrations.AddField(
                    model_name="opportunity",
                    name="quote_ratio",
                    field=models.FloatField(null=True),
                ),
                migrations.AddField(
                    model_name="opportunity",
                    name="upkeep_cost",
                    field=models.FloatField(default=0),
                ),
                migrations.AddField(
                    model_name="planline",
                    name="cost_high",
                    field=models.FloatField(null=True),
                ),
                migrations.AddField(
                    model_name="planline",
                    name="cost_low",
                    field=models.FloatField(null=True),
                ),
                migrations.AddField(
                    model_name="planline",
                    name="upkeep_cost",
                    field=models.FloatField(default=0),
                ),
                migrations.AddField(
                    model_name="project",
                    name="cost_high",
                    field=models.FloatField(blank=True, null=True),
                ),
                migrations.AddField(
                    model_name="project",
                    name="cost_low",
                    field=models.FloatField(blank=True, null=True),
                ),
                migrations.AddField(
                    model_name="project",
                    name="shortfall",
                    field=models.TextField(blank=True, default=""),
                ),
            ]
        ),
        migrations.RunPython(fill_in, migrations.RunPython.noop),
    ]
