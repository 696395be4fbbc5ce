import numpy as np
import pandas as pd
import pytest
import textbook

import lrdviz
from lrdviz.plots.chart import Chart


def upload(visitor, series):
    visitor.press("Measure")
    visitor.upload("Drop or choose", "load.csv", series.to_csv().encode())


@pytest.fixture
def hourly():
    dates = pd.date_range("2024-01-01", periods=3000, freq="h", name="when")
    return pd.Series(lrdviz.Circulant(hurst=0.75, mean=9).sample(3000, rng=1), dates, name="load (kW)")


@pytest.mark.slow
def test_axes_and_scales_use_the_files_own_dates_and_name(visitor, hourly):
    gapped = hourly.drop(hourly.index[500:900])
    upload(visitor, gapped)
    frame = visitor.frame
    assert frame.assessment.hurst == pytest.approx(lrdviz.assess(gapped).hurst)
    assert (frame.charts["trace"].x.label, frame.charts["trace"].y.label) == ("date", "load (kW)")
    assert [text for _, text in frame.charts["trace"].xticks] == ["2024-01", "2024-03", "2024-04", "2024-05"]
    assert all(gapped.index[int(place)] == pd.Timestamp(text) for place, text in frame.charts["trace"].xticks)
    assert dict(frame.charts["spectrum"].xticks)[1 / 24] == "1 d" == dict(frame.charts["acf"].xticks)[24]
    assert frame.words["details"][0].rows[0][3] == "1 h to 16 h"
    assert frame.charts["trace"].layers["gaps"].columns["x0"].tolist() == [499.5]


def test_each_estimator_has_one_value(visitor):
    visitor.press("Measure")
    frame = visitor.frame
    for method in ("variance_time", "periodogram"):
        fit, drawn = frame.estimates[method].points, frame.charts[method].layers["fit"].columns["y"]
        assert drawn / drawn[0] == pytest.approx(fit.fitted[fit.used] / fit.fitted[fit.used][0], rel=1e-5)
    assert "readout" not in frame.words


def test_a_named_remedy_is_one_click_and_one_more_undoes_it(visitor, hourly):
    hourly.iloc[700] = 500
    upload(visitor, hourly)
    assert "500 at 2024-01-30 04:00" in visitor.html()
    button = next(part for part in visitor.explorer._current.remedies.offered.children if part.visible)
    assert button.label == "Cap outliers"
    button.receive({})
    assert visitor.frame.estimates["whittle"].hurst == pytest.approx(0.75, abs=0.04)
    assert "lrdviz.remedy(data, 'cap_outliers')" in visitor.frame.code
    button.receive({})
    assert visitor.frame.estimates["whittle"].hurst < 0.6


def test_findings_are_listed_and_marked_on_the_plots(visitor, hourly):
    hours = np.arange(hourly.size)
    spoilt = hourly + 3 * np.sin(hours * np.pi / 12) + 4 * (hours >= 2000) + 80 * (hours == 700)
    upload(visitor, spoilt)
    charts, answer = visitor.frame.charts, visitor.frame.assessment
    assert list(answer.findings) == ["shift", "cycle", "outliers"]
    assert visitor.frame.words["answer"][-1].items == list(answer.findings.values())
    assert charts["trace"].layers["outliers"].columns["x"].tolist() == [700]
    assert charts["trace"].layers["shift"].columns["x"] == pytest.approx([0, 1999, 2000, 2999], abs=3)
    assert charts["spectrum"].layers["cycles"].columns["x0"] == pytest.approx([1 / 24])
    assert charts["scales"].layers["ranges"].columns["y0"] == pytest.approx(
        [each.hurst for each in answer.scales]
    )
    assert sum(part.visible for part in visitor.explorer._current.remedies.offered.children) == 1


def test_the_mean_the_trend_and_the_fan_follow_the_length_that_is_typed(visitor, hourly):
    upload(visitor, hourly)
    visitor.type("Look ahead by", "2 d")
    answer, chart = lrdviz.assess(hourly), visitor.frame.charts["trace"]
    assert "Mean of the next 2 d" in visitor.html() and "answer.ahead(48)" in visitor.frame.code
    report = visitor.download("Save a report").decode()
    for found in (answer.mean, answer.trend, answer.ahead(48)):
        assert all(cell in visitor.html() and cell in report for cell in found.cells())
    fan = chart.layers["fan"].columns
    assert (fan["x"].min(), fan["x"].max()) == (3000, 3048) and chart.x.limits == (0, 3048)
    assert chart.layers["ahead"].columns["y"][1:-1].mean() == pytest.approx(answer.ahead(48).value, abs=0.02)
    visitor.type("Look ahead by", "50 years")
    assert "10 times the record" in visitor.html() and "Mean of the next 16 d" in visitor.html()


def test_a_zoom_can_reach_into_the_fan_and_a_selection_has_its_own(visitor, hourly):
    upload(visitor, hourly)
    visitor.explorer._current.zoom((2900, 3200))
    assert visitor.frame.charts["trace"].x.limits == (2900, 3200)
    visitor.explorer._current.zoom((3100, 3200))
    ticks = visitor.frame.charts["trace"].xticks
    assert ticks and all(
        hourly.index[0] + pd.Timedelta(hours=place) == pd.Timestamp(text) for place, text in ticks
    )
    visitor.type("Measure only samples", "0,1600")
    assert visitor.frame.charts["trace"].layers["fan"].columns["x"][0] == 1600


def test_the_fit_range_takes_lengths_of_time(visitor, hourly):
    upload(visitor, hourly)
    visitor.part("Fit range").receive({"typed": "4 h to 8 d"})
    assert visitor.explorer._current.options.fit_range == (4, 192)


def test_a_refused_remedy_can_be_undone_and_a_new_trace_starts_clean(visitor):
    visitor.press("Measure")
    visitor.press("Take logs")
    assert "Logs need values above zero" in visitor.html() and visitor.part("Take logs").pressed
    visitor.enter("Trace", "Trap: a price (synthetic)")
    assert "path" in visitor.frame.assessment.findings and not visitor.part("Take logs").pressed
    visitor.press("Make a synthetic twin")
    assert visitor.frame.twin is None and "no steady distribution to copy" in visitor.html()


def test_the_estimators_stand_where_there_is_no_answer(visitor, hourly):
    upload(visitor, hourly.iloc[np.r_[:200, 2800:3000]])
    assert "Gaps take up 87%" in visitor.html() and len(visitor.frame.estimates) == 7
    visitor.press("Close the gaps")
    assert visitor.frame.assessment.hurst == pytest.approx(0.75, abs=0.25)


@pytest.mark.slow
@pytest.mark.parametrize("example", ["stock", "volume", "sea"])
def test_examples_carry_their_credit_into_the_report(visitor, example):
    visitor.explorer.state.load_query({"page": "measure", "measure.trace": example})
    assert "through the bokeh_sampledata package" in visitor.html()
    for chart in (each for each in visitor.frame.charts.values() if isinstance(each, Chart)):
        assert all(
            np.isfinite(column).all() for layer in chart.layers.values() for column in layer.columns.values()
        )
    if example == "sea":
        report = visitor.download("Save a report").decode()
        assert (
            report.index(visitor.frame.assessment.headline)
            < report.index("NERACOOS")
            < report.index("<table>")
        )


def test_a_refused_file_is_shown_and_its_reading_can_be_changed(visitor, hourly):
    visitor.press("Measure")
    rows = "\n".join(map(str, hourly.round(2)[:200]))
    visitor.upload("Drop or choose", "two.txt", f"[<A>]\n{rows}\n\n[B]\n{rows}\n".encode())
    assert "2 sections" in visitor.html() and "[&lt;A&gt;]" in visitor.html()
    visitor.enter("Rows", "204-")
    assert visitor.frame.size == 200 and "rows='204-'" in visitor.frame.code
    assert f'<mark class="data">{hourly.round(2).iloc[0]}</mark>' in visitor.html()
    assert "left out: it is outside rows" in visitor.html()


def test_a_counter_is_named_and_its_control_gives_the_totals_back(visitor, hourly):
    visitor.press("Measure")
    visitor.upload("Drop or choose", "snmp.csv", (hourly * 1e7).round().cumsum().mod(2**32).to_csv().encode())
    assert visitor.frame.size == hourly.size - 1 and "These are the steps of a counter." in visitor.html()
    visitor.press("Show how the file was read")
    visitor.enter("Counter", "its values")
    assert visitor.frame.size == hourly.size and "counter='values'" in visitor.frame.code


def test_a_file_of_several_series_offers_them_in_a_menu(visitor, hourly):
    visitor.press("Measure")
    both = pd.concat({"eth0": hourly[:300], "<b>lo": hourly[:200] + 7}, names=["port"])
    visitor.upload("Drop or choose", "ports.csv", both.to_csv().encode())
    assert "2 series" in visitor.html() and "<b>lo" not in visitor.html()
    assert "Choose one in the menu" in visitor.html() and "Set where" not in visitor.html()
    for label, size in (("<b>lo", 200), ("eth0", 300), ("(all together)", 300)):
        visitor.enter("Series", label)
        assert visitor.frame.size == size
    assert "where='port=*'" in visitor.frame.code
    upload(visitor, hourly)
    assert visitor.frame.size == hourly.size and not any(
        part.label == "Series" for part in visitor.parts() if hasattr(part, "label")
    )


def test_a_twin_and_a_queue_after_an_advised_step_are_of_the_data_itself(visitor):
    counts = np.rint(5 * np.exp(1.2 * lrdviz.Circulant(hurst=0.7).sample(5000, rng=1)))
    visitor.press("Measure")
    visitor.upload("Drop or choose", "requests.txt", "\n".join(map(str, counts)).encode())
    assert visitor.frame.step == "normal_scores"
    visitor.press("Take normal scores")
    visitor.press("Make a synthetic twin")
    twin = lrdviz.read_trace(visitor.download("Download")).values
    assert twin.size == counts.size and set(twin) <= set(counts) and "untreated data" in visitor.html()
    visitor.press("Queue")
    visitor.enter("Traffic from", "the Measure page's trace")
    assert visitor.frame.buffers["this trace"].buffer == lrdviz.queue(counts, 0.5).buffer_for(0.01).buffer
    assert "remedy" not in visitor.part("this page's code").text


@pytest.mark.slow
def test_a_captures_twin_downloads_with_its_bins_and_its_rate(visitor, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x = lrdviz.Circulant(hurst=0.6, marginal="lognormal", variance=0.3).sample(4000, rng=1)
    lrdviz.packets(x, 0.05, 200, rate="400k").write("capture.pcap")
    visitor.press("Measure")
    visitor.upload("Drop or choose", "capture.pcap", (tmp_path / "capture.pcap").read_bytes())
    visitor.press("Make a synthetic twin")
    visitor.enter("Format", "pcap")
    twin = lrdviz.read_trace(file := visitor.download("Download"))
    assert twin.bin_width == 0.05 and 160 * twin.values.mean() == pytest.approx(400e3, rel=0.005)
    assert twin.values.size == pytest.approx(4000, abs=3)
    exec(visitor.part("Python").text, {})
    assert (tmp_path / "twin.pcap").read_bytes() == file


def test_the_default_packet_file_has_the_pages_h(visitor):
    visitor.explorer.state.load_query({"marginal": "lognormal", "hurst": "0.93", "size": "16384"})
    visitor.enter("Format", "packets-csv")
    shown = float(visitor.frame.words["readout"][0].figures[1].value)
    assert textbook.whittle(lrdviz.read_trace(visitor.download("Download")).values) == pytest.approx(
        shown, abs=0.015
    )
