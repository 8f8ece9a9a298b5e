"""Sites, the cost book that they share, and the demo's two."""
