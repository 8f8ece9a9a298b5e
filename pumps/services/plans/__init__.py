"""Budgets, saved plans, and projects up to their proof."""
