from django.db import migrations, models

from pumps.migrations._operations import InOneRebuild


class Migration(migrations.Migration):
    dependencies = [
        ("pumps", "0038_plain_indexes"),
    ]

    operations = [
        InOneRebuild(
            [
                migrations.RemoveConstraint(
                    model_name="dutypoint",
                    name="duty_required_flow_m3h_limit",
                ),
                migrations.RemoveConstraint(
                    model_name="pump",
                    name="pump_application_limit",
                ),
                migrations.AddField(
                    model_name="dutypoint",
                    name="after_valve_kpa",
                    field=models.FloatField(
                        blank=True, null=True, verbose_name="Pressure after the valve"
                    ),
                ),
                migrations.AddField(
                    model_name="group",
                    name="peak_flow_m3h",
                    field=models.FloatField(blank=True, null=True, verbose_name="Peak total flow"),
                ),
                migrations.AddField(
                    model_name="historicaldutypoint",
                    name="after_valve_kpa",
                    field=models.FloatField(
                        blank=True, null=True, verbose_name="Pressure after the valve"
                    ),
                ),
                migrations.AddField(
                    model_name="historicalgroup",
                    name="peak_flow_m3h",
                    field=models.FloatField(blank=True, null=True, verbose_name="Peak total flow"),
                ),
                migrations.AddField(
                    model_name="historicalpump",
                    name="design_flow_m3h",
                    field=models.FloatField(blank=True, null=True, verbose_name="Design flow"),
                ),
                migrations.AddField(
                    model_name="historicalpump",
                    name="design_head_m",
                    field=models.FloatField(blank=True, null=True, verbose_name="Design head"),
                ),
                migrations.AddField(
                    model_name="historicalpump",
                    name="main_diameter_mm",
                    field=models.FloatField(blank=True, null=True, verbose_name="Bore of the main"),
                ),
                migrations.AddField(
                    model_name="historicalpump",
                    name="peak_flow_m3h",
                    field=models.FloatField(blank=True, null=True, verbose_name="Peak flow"),
                ),
                migrations.AddField(
                    model_name="pump",
                    name="design_flow_m3h",
                    field=models.FloatField(blank=True, null=True, verbose_name="Design flow"),
                ),
                migrations.AddField(
                    model_name="pump",
                    name="design_head_m",
                    field=models.FloatField(blank=True, null=True, verbose_name="Design head"),
                ),
                migrations.AddField(
                    model_name="pump",
                    name="main_diameter_mm",
                    field=models.FloatField(blank=True, null=True, verbose_name="Bore of the main"),
                ),
                migrations.AddField(
                    model_name="pump",
                    name="peak_flow_m3h",
                    field=models.FloatField(blank=True, null=True, verbose_name="Peak flow"),
                ),
                migrations.AlterField(
                    model_name="historicalpump",
                    name="application",
                    field=models.CharField(
                        blank=True,
                        choices=[
                            ("chilled_water", "Chilled water"),
                            ("heating", "Heating"),
                            ("condenser_water", "Condenser water"),
                            ("cooling_water", "Cooling water"),
                            ("booster", "Booster"),
                            ("boiler_feed", "Boiler feed"),
                            ("process", "Process"),
                            ("hot_water_return", "Hot water return"),
                            ("pool", "Pool"),
                            ("well", "Well"),
                            ("irrigation", "Irrigation"),
                            ("transfer", "Transfer or tank filling"),
                            ("lift_station", "Lift station"),
                            ("sump", "Sump or drainage"),
                            ("sludge", "Sludge"),
                            ("backwash", "Backwash"),
                            ("dosing", "Dosing"),
                            ("fire", "Fire"),
                        ],
                        max_length=30,
                        verbose_name="Application",
                    ),
                ),
                migrations.AlterField(
                    model_name="pump",
                    name="application",
                    field=models.CharField(
                        blank=True,
                        choices=[
                            ("chilled_water", "Chilled water"),
                            ("heating", "Heating"),
                            ("condenser_water", "Condenser water"),
                            ("cooling_water", "Cooling water"),
                            ("booster", "Booster"),
                            ("boiler_feed", "Boiler feed"),
                            ("process", "Process"),
                            ("hot_water_return", "Hot water return"),
                            ("pool", "Pool"),
                            ("well", "Well"),
                            ("irrigation", "Irrigation"),
                            ("transfer", "Transfer or tank filling"),
                            ("lift_station", "Lift station"),
                            ("sump", "Sump or drainage"),
                            ("sludge", "Sludge"),
                            ("backwash", "Backwash"),
                            ("dosing", "Dosing"),
                            ("fire", "Fire"),
                        ],
                        max_length=30,
                        verbose_name="Application",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="dutypoint",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            ("required_flow_m3h__range", (0.001, 500000)),
                            ("required_flow_m3h", 0),
                            _connector="OR",
                        ),
                        name="duty_required_flow_m3h_limit",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="dutypoint",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("after_valve_kpa__range", (-101.325, 100000))),
                        name="duty_after_valve_kpa_limit",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="group",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("peak_flow_m3h__range", (0.001, 500000))),
                        name="group_peak_flow_m3h_limit",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="pump",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            (
                                "application__in",
                                [
                                    "chilled_water",
                                    "heating",
                                    "condenser_water",
                                    "cooling_water",
                                    "booster",
                                    "boiler_feed",
                                    "process",
                                    "hot_water_return",
                                    "pool",
                                    "well",
                                    "irrigation",
                                    "transfer",
                                    "lift_station",
                                    "sump",
                                    "sludge",
                                    "backwash",
                                    "dosing",
                                    "fire",
                                    "",
                                ],
                            )
                        ),
                        name="pump_application_limit",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="pump",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("peak_flow_m3h__range", (0.001, 500000))),
                        name="pump_peak_flow_m3h_limit",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="pump",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("main_diameter_mm__range", (3, 10000))),
                        name="pump_main_diameter_mm_limit",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="pump",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("design_flow_m3h__range", (0.001, 500000))),
                        name="pump_design_flow_m3h_limit",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="pump",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("design_head_m__range", (0.01, 10000))),
                        name="pump_design_head_m_limit",
                    ),
                ),
            ]
        )
    ]
