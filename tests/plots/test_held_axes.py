from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrdviz.plots.chart import STYLES, Axis, Chart, band, limits_of, line, segments
from lrdviz.plots.held_axes import HeldAxes
from lrdviz.plots.linked import covariance, traces

POSITIVE = st.lists(st.floats(1e-3, 1e3), min_size=2, max_size=5)


def chart(values, log=False, label="y", length=1):
    ylim = limits_of(values, log=log)
    layers = {
        "range": band((0, 1), ylim, log),
        "level": line([0, length], [values[0]] * 2, STYLES["fgn"]),
        "data": line(np.linspace(0, length / 2, len(values)), values, STYLES["sample"]),
    }
    return Chart("", "", Axis("x", (0, length)), Axis(label, ylim, log), layers)


def held(*charts):
    axes = HeldAxes.fitted_to({"a": each} for each in charts)
    return lambda each: axes.applied("a", each)


@given(st.lists(POSITIVE, min_size=1, max_size=4), POSITIVE, st.booleans())
def test_no_data_is_cut_off_or_flattened_whether_or_not_the_axes_were_fitted_to_it(fitted, other, log):
    apply = held(*(chart(values, log) for values in fitted))
    for values in [*fitted, other]:
        own = chart(values, log)
        drawn = apply(own)
        (low, high), shade = drawn.y.shown, drawn.layers["range"].columns
        assert shade["bottom"][0] < low <= own.y.limits[0] and own.y.limits[1] <= high < shade["top"][0]
        if values in fitted:
            scale = np.log if log else np.array
            assert np.ptp(scale(own.y.limits)) > 0.04 * np.ptp(scale([low, high]))


def test_charts_of_one_quantity_share_their_axes_and_a_level_line_spans_them():
    short, long, apart = chart([0, 1]), chart([2, 5], length=3), chart([7, 9], label="another")
    apply = held(short, long, apart)
    assert apply(short).y.shown == apply(long).y.shown == pytest.approx((-0.3, 5.3))
    assert apply(short).x.limits == (0, 3) and list(apply(short).layers["level"].columns["x"]) == [0, 3]
    assert apply(apart).y.shown == pytest.approx((6.88, 9.12))


def test_a_heatmap_keeps_its_colours_and_its_first_row_on_top():
    small, large = (covariance.chart(size * np.eye(4), "difference") for size in (0.01, 0.3))
    drawn = held(small, large)(small)
    assert drawn.colours.limits == (-0.3, 0.3) and drawn.y.shown == (3.5, -0.5)


def test_stacked_traces_keep_one_scale():
    tall, low = (
        traces.stacked(
            {name: (traces.ShownTrace(np.array([-size, size])), STYLES["sample"]) for name in "AB"}
        )
        for size in (4.0, 1.0)
    )
    assert held(tall, low)(low).layers["trace B"].columns["y"] == pytest.approx([1 + 0.49 / 4, 1 - 0.49 / 4])


def test_upright_lines_still_run_past_the_top_and_the_bottom():
    own = chart([0, 1])
    own.layers["cycle"] = replace(segments([0.5], -2, [0.5], 3, STYLES["faint"]), backdrop=True)
    columns = held(own, chart([-8, 8]))(own).layers["cycle"].columns
    assert columns["y0"][0] < -9 and columns["y1"][0] > 9


def test_a_zoom_is_not_held():
    drawn = [(traces.ShownTrace(np.sin(np.arange(500.0))), STYLES["sample"], "")]
    assert held(traces.chart(drawn))(traces.chart(drawn, (100, 200))).x.limits == (100, 200)
