"""Many pumps at once: their ranking, what to do first, and edits to them all."""
