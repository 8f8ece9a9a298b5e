from django.urls import include, path

from pumps.models import DutyPoint, Motor
from pumps.views import (
    bulk_edits,
    calculators,
    fleet,
    lists,
    overview,
    plan,
    pump,
    pump_edits,
    sites,
    start,
    surveys,
)
from pumps.web import display

urlpatterns = [
    path("", fleet.fleet, name="fleet"),
    path("overview/", overview.overview, name="overview"),
    path("fill/", fleet.fill, name="fill"),
    path("bulk-edit/", bulk_edits.bulk_edits, name="bulk_edits"),
    path("bulk-edit/select/", bulk_edits.select, name="bulk_edit_select"),
    path("bulk-edit/<int:pk>/", bulk_edits.bulk_edit, name="bulk_edit"),
    path("bulk-edit/<int:pk>/undo/", bulk_edits.undo, name="bulk_edit_undo"),
    path("demo/", start.demo, name="demo"),
    path("units/", display.switch_units, name="units"),
    path("sites/", sites.sites, name="sites"),
    path("sites/add/", sites.add, name="site_add"),
    path("sites/<int:pk>/", sites.site, name="site"),
    path("sites/<int:pk>/edit/", sites.edit, name="site_edit"),
    path("sites/<int:pk>/exchange-rate/", sites.exchange_rate, name="site_rate"),
    path("sites/<int:pk>/copy/", sites.copy, name="site_copy"),
    path("sites/<int:pk>/delete/", sites.delete, name="site_delete"),
    path("pumps/add/", pump_edits.add, name="pump_add"),
    path("pumps/<int:pk>/", pump.pump, name="pump"),
    path("pumps/<int:pk>/edit/", pump_edits.edit, name="pump_edit"),
    path("pumps/<int:pk>/copy/", pump_edits.copy, name="pump_copy"),
    path("pumps/<int:pk>/delete/", pump_edits.delete, name="pump_delete"),
    path("pumps/<int:pk>/curve/", pump_edits.curve, name="pump_curve"),
    path("pumps/<int:pk>/measures/", pump.try_measures, name="pump_measures"),
    path("pumps/<int:pk>/measures/save/", pump.save_measures, name="pump_measures_save"),
    path("pumps/<int:pk>/survey/", surveys.new_survey, name="pump_survey"),
    path("pumps/<int:pk>/fill/<str:name>/", calculators.fill_pump, name="pump_fill"),
    path("pumps/<int:pk>/duty-points/add/", pump_edits.add_duty, name="duty_add"),
    path("pumps/<int:pk>/motors/add/", pump_edits.add_motor, name="motor_add"),
    *(
        path(f"{folder}/<int:pk>/{action}/", view, {"model": model}, name=f"{name}_{action}")
        for folder, name, model in (("duty-points", "duty", DutyPoint), ("motors", "motor", Motor))
        for action, view in (
            ("edit", pump_edits.edit_part),
            ("copy", pump_edits.copy_part),
            ("delete", pump_edits.delete_part),
        )
    ),
    path("opportunities/", lists.opportunities, name="opportunities"),
    path("measure-next/", lists.measure_next, name="measure_next"),
    path("tests-due/", lists.tests_due, name="tests_due"),
    path("budget/", plan.plan, name="plan"),
    path("budget/plan.csv", plan.export, name="plan_export"),
    path("calculator/", calculators.calculator, {"name": "power"}, name="calculator"),
    *(
        path(
            f"calculator/{name}/", calculators.calculator, {"name": name}, name=f"calculator_{name}"
        )
        for name in ("head", "npsh", "operating")
    ),
    path("calculator/save/", calculators.save_as_pump, name="calculator_save"),
    path("", include("pumps.views.account_urls")),
    path("", include("pumps.views.group_urls")),
    path("", include("pumps.views.import_urls")),
    path("", include("pumps.views.log_urls")),
    path("", include("pumps.views.meter_urls")),
    path("", include("pumps.views.plan_urls")),
    path("", include("pumps.views.pump_urls")),
    path("", include("pumps.views.server_urls")),
    path("", include("pumps.views.report_urls")),
    path("", include("pumps.views.tariff_urls")),
    path("", include("pumps.views.team_urls")),
]
