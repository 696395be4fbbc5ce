"""The Perlin tuner."""
