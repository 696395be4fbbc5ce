"""Conditionalised random midpoint displacement: the model, one level's splits, and the stream."""
