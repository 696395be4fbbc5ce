"""The seven other methods that the five papers review. Each module holds one, and can be read alone."""
