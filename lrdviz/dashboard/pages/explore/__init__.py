"""The Explore tab: pick a generator, drag its parameters, and watch five plots follow."""
