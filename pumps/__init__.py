"""Pumpaudit: energy audits of pump fleets. Programs import from `pumps.library`."""
