"""Fleets and logs from files, and fleets to files."""
