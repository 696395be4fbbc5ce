"""Where and when the computing is done, and how much of it visitors may have."""
