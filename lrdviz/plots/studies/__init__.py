"""The charts of many traces."""
