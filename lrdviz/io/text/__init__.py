"""Finding the table in a text."""
