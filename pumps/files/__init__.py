"""Files to engine records and back.

bytes -> grid.Sheet -> layout.Table -> mapping.Column -> drafts.FleetDraft -> PumpRecord
"""
