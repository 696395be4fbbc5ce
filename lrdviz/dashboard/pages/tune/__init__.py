"""The Tune Perlin tab: the setting of Perlin noise for a target H, as a rate or as a height."""
