"""A Panel page with one plot and nothing else."""

import panel as pn
from bokeh.plotting import figure

pn.extension()
plot = figure(height=300, sizing_mode="stretch_width")
plot.line([0, 1, 2], [0, 1, 0])
pn.panel(plot).servable()
