from django.urls import path

from pumps.web.imports.views import exports, fleet, logs

urlpatterns = [
    path("import/", fleet.start, name="import"),
    path("import/template/", exports.template, name="import_template"),
    path("import/<int:pk>/columns/", fleet.columns, name="import_columns"),
    path("import/<int:pk>/preview/", fleet.preview, name="import_preview"),
    path("import/<int:pk>/refused.csv", fleet.refused_rows, name="import_refused"),
    path("import/<int:pk>/done/", fleet.done, name="import_done"),
    path("import/<int:pk>/skipped.csv", fleet.skipped_rows, name="import_skipped"),
    path("export.<str:file_format>", exports.fleet_export, name="fleet_export"),
    path("import/log/", logs.start, name="log_import"),
    path("import/log/<int:pk>/columns/", logs.columns, name="log_columns"),
    path("import/log/<int:pk>/preview/", logs.preview, name="log_preview"),
]
