"""The Compare tab: up to four settings or measured traces, side by side."""
