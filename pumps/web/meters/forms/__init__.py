"""Forms for meters, their readings, and the import of readings."""
