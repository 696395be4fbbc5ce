"""Plain Bokeh: one slider, five plots with fixed axes, and a callback that writes to their sources."""

from bokeh.io import curdoc
from bokeh.layouts import column, row
from bokeh.models import ColumnDataSource, Slider
from bokeh.plotting import figure
from numbers_for_baselines import COLOURS, CURVES, numbers, opening

document = curdoc()
model, moved, slider_range = opening(document.session_context.request.arguments["generator"][0].decode())
lines, matrix = numbers(model)
sources = {key: ColumnDataSource(data) for key, data in lines.items()}


def plot(name, **options):
    x, y = (lines[name, "sample"][axis].astype(float) for axis in "xy")
    limits = (y.min() / 3, y.max() * 3) if name in CURVES else (y.min() - 1, y.max() + 1)
    result = figure(
        x_range=(x.min(), x.max()),
        y_range=limits,
        toolbar_location=None,
        x_axis_label="x",
        y_axis_label=name,
        **options,
    )
    for (owner, role), source in sources.items():
        if owner == name:
            result.line(
                source=source,
                color=COLOURS[role],
                width=1 if role == "sample" else 2,
                dash="dashed" if role == "fgn" else "solid",
            )
    return result


heat = figure(width=270, height=300, x_range=(0, 32), y_range=(32, 0), toolbar_location=None)
image = heat.image([matrix], x=0, y=0, dw=32, dh=32, palette="Viridis256")
slider = Slider(title=moved, **slider_range)


def update(attribute, old, new):
    lines, matrix = numbers(model.replace(**{moved: new}))
    document.hold("combine")
    for key, data in lines.items():
        sources[key].data = data
    image.data_source.data = {"image": [matrix]}
    document.unhold()


slider.on_change("value", update)
curves = [plot(name, width=260, height=300, x_axis_type="log", y_axis_type="log") for name in CURVES]
document.add_root(column(slider, plot("trace", width=1050, height=230), row(*curves, heat)))
