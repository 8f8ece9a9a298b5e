from django.urls import path

from pumps.web.fleet import views

urlpatterns = [
    path("", views.fleet, name="fleet"),
    path("overview/", views.overview, name="overview"),
    path("sites/prices/", views.set_prices, name="site_prices"),
    path("bulk-edit/", views.bulk_edits, name="bulk_edits"),
    path("bulk-edit/select/", views.select_pumps, name="bulk_edit_select"),
    path("bulk-edit/<int:pk>/", views.bulk_edit, name="bulk_edit"),
    path("bulk-edit/<int:pk>/undo/", views.undo_bulk_edit, name="bulk_edit_undo"),
    path("field-sheet/", views.field_sheet, name="field_sheet"),
    path("field-sheet.pdf", views.download_field_sheet, {"file_format": "pdf"}, "field_sheet_pdf"),
    path(
        "field-sheet.xlsx", views.download_field_sheet, {"file_format": "xlsx"}, "field_sheet_xlsx"
    ),
]
