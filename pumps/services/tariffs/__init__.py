"""Tariffs, and the bills and prices that follow from them."""
