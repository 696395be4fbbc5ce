"""One surface or height map, as the Surfaces page and the command take it."""
