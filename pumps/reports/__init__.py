"""Assessed pumps as charts and as a PDF. Nothing here computes a result."""
