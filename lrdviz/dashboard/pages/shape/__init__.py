"""The Shape tab: keep a trace within a link's capacity, and see what that costs."""
