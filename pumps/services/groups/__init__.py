"""Pumps that share a main."""
