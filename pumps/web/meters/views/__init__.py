"""The Track section's pages for meters."""
