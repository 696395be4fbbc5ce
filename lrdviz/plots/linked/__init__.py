"""The linked plots of one trace, a module each."""
