"""Generators fitted to data."""
