"""Perlin noise: the model, its octaves, and the tuner that gives them an H."""
