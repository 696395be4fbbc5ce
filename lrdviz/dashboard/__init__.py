"""The Panel dashboard. It has no mathematics.

`app.py` puts one visitor's dashboard together as an `Explorer`, and `server.py` serves it. `live_plots.py`
has the linked plots alone, `notebook.py` shows them in Jupyter, and `embedding.py` fits both into a cell.
`figures.py` draws one plot for the command. Each folder uses only those below it:

- `lessons/` has the course, and a lecturer's own lessons.
- `pages/` has one folder for each tab.
- `linked/` has the five linked plots, which Explore and Measure share.
- `sidebar/` has the controls that every tab shares.
- `board/` has what each tab is built on. Read `board/board.py` first.
- `state/` has all that a visitor has chosen, and turns it into links and settings.
- `widgets/` has the form, and a control for any parameter.
- `runtime/` has jobs, the connection, and the bridge to Bokeh.
"""

from lrdviz.dashboard.app import Explorer
from lrdviz.dashboard.live_plots import LivePlots

__all__ = ["Explorer", "LivePlots"]
