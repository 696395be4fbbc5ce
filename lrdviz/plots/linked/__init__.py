"""The linked plots of one trace."""
