"""Measuring real data: whether it has long memory, how much, and what else is in it.

Read `answer.py` first. Its `assess` goes through these steps:

1. `checks/` diagnoses the series: its outliers, skew, shifts and gaps, and whether it is a path. 2. `cycles/`
finds what repeats, and takes it out. 3. `averaging/` weighs many models of the spectrum, and gives the
probability of each H. `verdict.py` reads it. 4. `scales.py` reads H over each range of time scales. 5.
`remedies.py` tries a remedy for the first finding, and advises it if it helps. 6. `summary.py` puts the
answer in words.

The rest builds on that. `outlook/` has the mean, the trend and the forecast. `many.py` makes a table of many
series. `estimation.py` runs the standard estimators and adds the diagnosis as their warnings. `rolling.py`
gives H over time, and `twin/` fits a generator to the data. `measurement.py` gathers all of these for the
Measure page and the command, and `examples.py` has series to try them on.
"""
