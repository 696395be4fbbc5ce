"""Micropulses: the model, and the source of its pulses."""
