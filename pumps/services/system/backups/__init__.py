"""A backup is a zip of one SQLite database, whichever database it was made from."""
