"""From cells to columns of numbers and dates."""
