from tests.common.routes.route import MANAGER, SIGNED_IN, VIEWER, Route

_FOR_ANYONE = (
    *("meters", "meter_add", "reading_round", "meters_periods", "meters_registers"),
    *("trends", "trends_export", "reconcile", "readings_import"),
)

ROUTES = {
    **dict.fromkeys(_FOR_ANYONE, Route(SIGNED_IN)),
    **dict.fromkeys(("meter", "meter_periods", "meter_registers"), Route(VIEWER, ("meter",))),
    **dict.fromkeys(
        ("meter_edit", "meter_delete", "bill_add", "reading_add"), Route(MANAGER, ("meter",))
    ),
    **dict.fromkeys(("reading_edit", "reading_delete"), Route(MANAGER, ("reading",))),
    "alert_acknowledge": Route(MANAGER, ("alert",)),
    "monthly_mail": Route(SIGNED_IN, method="post"),
    "progress_report": Route(VIEWER, ("site",)),
    "readings_preview": Route(SIGNED_IN, (1,)),
}
