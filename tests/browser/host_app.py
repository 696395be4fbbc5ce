"""Someone else's app, with lrdviz inside it. ?show= says how."""

import multiprocessing
import time

import numpy as np
import panel as pn
import param

import lrdviz
from lrdviz.dashboard import Explorer, LivePlots
from lrdviz.dashboard.runtime.loop import open_pages


@lrdviz.register
class Smoothed(lrdviz.Generator):
    weight = param.Number(default=0.5, bounds=(0, 1))

    def unit_noise(self, size, rng):
        return np.convolve(rng.standard_normal(size + 1), [1, self.weight], "valid") / np.hypot(
            1, self.weight
        )

    def unit_autocovariance(self, size):
        return np.pad([1, self.weight / (1 + self.weight**2)], (0, size))[:size]


pn.extension()
show = pn.state.session_args["show"][0].decode()
if show == "embedded":
    app = pn.Column("# Host", Explorer(Smoothed()))
elif show == "deferred":
    app = pn.Column(pn.panel(lambda: Explorer(), defer_load=True), sizing_mode="stretch_width")
elif show == "late":
    app = pn.Column(pn.widgets.Button(name="Open"), sizing_mode="stretch_width")
    app[0].on_click(lambda _: app.append(Explorer()))
elif show == "busy":
    app = pn.Column(pn.widgets.Button(name="Work"), pn.pane.Str("Waiting"), sizing_mode="stretch_width")
    app.extend(LivePlots(lrdviz.Circulant(marginal="uniform"), size=256, width=600) for _ in range(8))

    def work(_):
        time.sleep(4)
        app[1].object = f"Done: {open_pages()} visitor, {len(multiprocessing.active_children())} workers"

    app[0].on_click(work)
elif show == "shared":
    app = pn.state.as_cached("shared", lrdviz.SRA)
    app = pn.Row(pn.Param(app), LivePlots(app, size=1024))
else:
    chosen = pn.widgets.Select(name="Kind", options=dict(lrdviz.generators.GENERATORS))

    def beside(kind):
        model = kind()
        return pn.Row(pn.Param(model), LivePlots(model, size=1024), sizing_mode="stretch_width")

    app = pn.Column(chosen, pn.bind(beside, chosen), sizing_mode="stretch_width")
app.servable()
