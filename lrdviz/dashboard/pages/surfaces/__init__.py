"""The Surfaces tab: see H as a landscape, and measure a height map."""
