"""Work on one trace or one setting: its curves, its measurement, its twin, and tuning."""
