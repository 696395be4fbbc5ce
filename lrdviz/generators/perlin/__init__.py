"""Perlin noise: the model, its octaves, and their tuning."""
