"""The dashboard's template with one plot and nothing else."""

import panel_material_ui as pmui
from bokeh.plotting import figure

plot = figure(height=300, sizing_mode="stretch_width")
plot.line([0, 1, 2], [0, 1, 0])
pmui.Page(title="empty", main=[plot]).servable()
