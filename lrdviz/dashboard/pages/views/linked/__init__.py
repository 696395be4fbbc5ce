"""The five linked plots and their readout, for Explore and Measure."""
