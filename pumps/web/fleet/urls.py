from django.urls import path

from pumps.web.fleet.views import bulk_edits, field_sheets, fleet, overview

urlpatterns = [
    path("", fleet.fleet, name="fleet"),
    path("overview/", overview.overview, name="overview"),
    path("fill/", fleet.fill, name="fill"),
    path("bulk-edit/", bulk_edits.bulk_edits, name="bulk_edits"),
    path("bulk-edit/select/", bulk_edits.select, name="bulk_edit_select"),
    path("bulk-edit/<int:pk>/", bulk_edits.bulk_edit, name="bulk_edit"),
    path("bulk-edit/<int:pk>/undo/", bulk_edits.undo, name="bulk_edit_undo"),
    path("field-sheet/", field_sheets.field_sheet, name="field_sheet"),
    path("field-sheet.pdf", field_sheets.pdf, name="field_sheet_pdf"),
    path("field-sheet.xlsx", field_sheets.workbook, name="field_sheet_xlsx"),
]
