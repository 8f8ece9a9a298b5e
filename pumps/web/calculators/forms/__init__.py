"""The calculators: each a form whose query string is its shareable address."""
