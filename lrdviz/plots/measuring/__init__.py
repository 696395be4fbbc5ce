"""The charts of measured data."""
