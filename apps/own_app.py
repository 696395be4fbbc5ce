"""Run with: panel serve apps/own_app.py"""

import panel as pn

import lrdviz
from lrdviz.dashboard import LivePlots

pn.extension()
model = lrdviz.RMD(hurst=0.9, m=0, n=1, name="Midpoint displacement")
pn.Row(pn.Param(model), LivePlots(model, reconnect=True)).servable(title="My own app")
