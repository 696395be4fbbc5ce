"""The commands for height maps."""
