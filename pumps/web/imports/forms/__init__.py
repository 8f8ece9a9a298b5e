"""The forms of the import pages."""
