"""Reads users' files into the engine's records, and writes records back out.

A fleet goes from bytes to a `Sheet` of cells (formats), to a `Table` with a header and its matched
`Column`s (headers), to a `FleetDraft` and at last to `PumpRecord`s (fleet). Logs and meter files
share the first steps. A reader stops with a `FileError`, and asks a `Question` where it is unsure.
"""
