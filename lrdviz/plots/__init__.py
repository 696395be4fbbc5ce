"""The plots: what each one shows, and how it is drawn.

A plot is first made as a `Chart`, which is plain data. The dashboard, a notebook and a figure for a paper all
draw the same Chart. Read in this order:
- `chart` defines a Chart, its layers and the colours. `words` does the same for text and tables.
- `linked/` builds the charts of one trace, and `measuring/` those of an assessment. The other modules here
  each build the charts of one view.
- `drawing/` turns a Chart into Bokeh, HoloViews or Matplotlib objects.
- `static` is the public interface for notebooks, and `offline/` writes pages that need no server.
"""

from lrdviz.plots.static import Plots, plot_estimate, plot_study

__all__ = ["Plots", "plot_estimate", "plot_study"]
