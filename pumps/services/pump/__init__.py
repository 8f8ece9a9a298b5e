"""One pump: its record in the database, its edits and its surveys."""
