"""The engine's results, stored so that the database can rank and add them."""
