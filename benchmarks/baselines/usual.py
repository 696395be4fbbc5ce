"""The usual approach: a function, bound to the slider, that returns new HoloViews objects."""

import holoviews as hv
import panel as pn
from numbers_for_baselines import COLOURS, CURVES, numbers, opening

hv.extension("bokeh")
model, moved, slider_range = opening(pn.state.session_args["generator"][0].decode())
slider = pn.widgets.FloatSlider(label=moved, **slider_range)


def plots(value):
    lines, matrix = numbers(model.replace(**{moved: value}))

    def plot(name, **options):
        curves = [
            hv.Curve((data["x"], data["y"]), f"{name} x", name).opts(color=COLOURS[role])
            for (owner, role), data in lines.items()
            if owner == name
        ]
        return hv.Overlay(curves).opts(**options)

    curves = [plot(name, width=260, height=300, logx=True, logy=True) for name in CURVES]
    return pn.Column(
        plot("trace", width=1050, height=230),
        pn.Row(*curves, hv.Image(matrix).opts(width=270, height=300, cmap="viridis")),
    )


pn.Column(slider, pn.bind(plots, slider)).servable()
