"""The lessons' texts, and the strip that plays them."""
