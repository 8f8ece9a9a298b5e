"""Measures: each changes a copy of the pump, which then runs through the same chain."""
