"""Files to engine records and back.

bytes -> sheet.Sheet -> layout.Table -> mapping.Column -> drafts.FleetDraft -> PumpRecord
"""
