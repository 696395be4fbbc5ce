"""The other methods that the five papers review."""
