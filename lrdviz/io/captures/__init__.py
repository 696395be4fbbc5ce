"""From packets to bytes in each bin."""
