import asyncio

import numpy as np
import pytest
import textbook

import lrdviz
from lrdviz.dashboard import Explorer

SHORT = {"page": "queue", "size": "1024", "hurst": "0.8", "marginal": "lognormal"}


def printed(visitor, capsys):
    exec(visitor.frame.code, {})
    return [[float(word) for word in line.split()] for line in capsys.readouterr().out.splitlines()]


def test_it_leads_with_many_traces_and_draws_this_one_among_them(visitor, capsys):
    visitor.explorer.state.load_query(SHORT)
    frame, model = visitor.frame, visitor.explorer.model
    sized, (lead, alone, _) = frame.sized, frame.words["advice"][0].figures
    assert float(lead.value) == pytest.approx(sized.buffer, rel=0.005) and "90% of traces" in alone.remark
    waiting = textbook.backlogs(model.sample(1024, rng=9, count=10_000), 2)
    assert 0.006 < np.mean(waiting > float(lead.value)) < 0.015
    curves = {name: layer.columns for name, layer in frame.charts["tail"].layers.items()}
    assert np.interp(sized.buffer, curves["all"]["x"], curves["all"]["y"]) == pytest.approx(0.01, rel=0.03)
    own = textbook.backlogs(model.sample(1024, rng=1), 2)
    assert curves["own"]["y"][0] == pytest.approx(np.mean(own > curves["own"]["x"][0]))
    assert curves["band"]["x"].size and "overflow" not in visitor.html().lower()
    many, this, _ = printed(visitor, capsys)
    assert many == pytest.approx([2, sized.buffer, *sized.interval, sized.loss])
    assert this[1] == frame.buffers["this trace"].buffer


@pytest.mark.slow
def test_the_other_way_round_in_bytes_and_seconds(visitor, capsys):
    visitor.explorer.state.load_query(SHORT)
    visitor.enter("Bin width", "10 ms")
    visitor.enter("Mean (bit/s)", "10M")
    visitor.enter("Start from", "a buffer")
    visitor.enter("Buffer", "50 ms")
    sized = visitor.frame.sized
    assert sized.delay == pytest.approx(0.05) and f"{sized.bit_rate / 1e6:.4g} Mbit/s" in visitor.html()
    assert visitor.frame.charts["tail"].x.label == "capacity (Mbit/s)"
    assert printed(visitor, capsys)[0][0] == sized.capacity
    visitor.enter("Start from", "a capacity")
    assert visitor.part("Capacity").value == f"{sized.bit_rate / 1e6:.4g} Mbit/s"
    assert visitor.frame.sized.delay == pytest.approx(0.05, rel=0.15)
    visitor.enter("Start from", "a utilisation")
    assert visitor.part("Utilisation").value == pytest.approx([10e6 / sized.bit_rate], abs=0.001)


def test_it_takes_what_an_engineer_types(visitor):
    visitor.explorer.state.load_query(SHORT | {"queue.start": "buffer", "queue.buffer": "5"})
    for label, text in {"Bin width": "10 ms", "Mean (bit/s)": "1,250,000", "Buffer": "6.4k"}.items():
        visitor.type(label, text)
    visitor.type("Share of time above", "2%")
    sized = visitor.frame.sized
    assert (sized.probability, sized.buffer) == (0.02, 6400)
    assert sized.bit_rate * sized.utilisation == pytest.approx(1_250_000)


def test_a_capacity_that_one_trace_needs_can_be_typed_back_though_it_is_below_the_mean(visitor):
    visitor.explorer.state.load_query(SHORT | {"queue.start": "buffer", "queue.buffer": "200"})
    alone = visitor.frame.words["advice"][0].figures[1].value
    assert float(alone) < 1 and "needs less than the mean" in visitor.html()
    own = visitor.frame.charts["tail"].layers["own"].columns
    assert own["x"][np.argmax(own["y"] <= 0.01)] == pytest.approx(float(alone), rel=0.03)
    visitor.enter("Start from", "a capacity")
    visitor.enter("Capacity", alone)
    needed, this_trace, _ = visitor.frame.words["advice"][0].figures
    assert float(this_trace.value) == pytest.approx(200, rel=0.01)
    assert needed.value == "?" and "grows without end" in visitor.html()


def test_its_own_buffer_is_taken_back_even_if_it_holds_all_of_the_trace_shown(visitor):
    visitor.explorer.state.load_query(SHORT | {"hurst": "0.9", "size": "2048", "queue.utilisation": "0.8"})
    first = visitor.frame.sized
    model = visitor.explorer.model
    seed = next(each for each in range(99) if model.sample(2048, rng=each).sum() < first.buffer)
    visitor.enter("Seed", str(seed))
    visitor.enter("Start from", "a buffer")
    assert visitor.frame.sized.capacity == pytest.approx(first.capacity, rel=0.1)
    assert visitor.frame.words["advice"][0].figures[1].value == "0"


def test_a_probability_that_is_too_small_gets_no_figure(visitor):
    visitor.explorer.state.load_query(SHORT | {"queue.probability": "1e-6"})
    assert visitor.frame.words["advice"][0].figures[0].value == "?"
    assert "too small for the work allowed" in visitor.html()


def test_measured_data_is_told_of_itself_alone(visitor):
    visitor.explorer.state.load_query({"page": "measure", "measure.trace": "volume"})
    visitor.press("Queue")
    visitor.enter("Traffic from", "the Measure page's trace")
    assert visitor.frame.sized is None and "That sizes no buffer" in visitor.html()
    assert "a finite buffer of that size loses" in visitor.html() and "needed" not in visitor.html()


def test_the_simulation_arrives_after_the_frame_and_outlasts_a_new_seed():
    async def until(page, holds):
        while not (page.frame and not page.runner.running and holds(page.frame)):
            await asyncio.sleep(0.01)

    async def visit():
        explorer = Explorer()
        explorer.state.load_query(SHORT)
        page = explorer._current
        await until(page, lambda frame: True)
        assert page.frame.sized is None and "Simulating" in page.badge.html
        with pytest.raises(ValueError, match="still running"):
            page.exported()
        await until(page, lambda frame: not frame.wanted)
        sized, first = page.frame.sized, page.frame
        assert sized.buffer == lrdviz.size_buffer(explorer.model, 1024, 0.5, rng=1).buffer
        explorer.state.source.seed = 2
        await until(page, lambda frame: frame is not first)
        assert page.frame.sized is sized and not page.badge.html
        explorer.model.hurst = 0.7
        await until(page, lambda frame: frame.sized is not sized)
        assert page.frame.sized is None
        explorer.close()

    asyncio.run(asyncio.wait_for(visit(), 120))


@pytest.mark.slow
def test_a_twin_is_saved_on_measure_and_sized_on_queue(
    visitor, another_visitor, capsys, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    visitor.explorer.state.load_query({"page": "measure", "measure.trace": "volume", "measure.twin": "true"})
    saved = visitor.download("Save the twin")
    (tmp_path / "lrdviz-twin.json").write_bytes(saved)
    another_visitor.explorer.state.load_query(SHORT | {"queue.probability": "0.1"})
    another_visitor.upload("Load settings", "lrdviz-twin.json", saved)
    model = another_visitor.explorer.model
    assert np.array_equal(model.sample(99, rng=1), visitor.frame.twin.model.sample(99, rng=1))
    assert printed(another_visitor, capsys)[0][1] == another_visitor.frame.sized.buffer
    assert "cannot hold a twin" in another_visitor.html()
    assert "Gains" not in [getattr(part, "label", "") for part in another_visitor.parts()]
    another_visitor.upload("Load settings", "cut.json", saved[:999])
    assert "Nothing was changed" in another_visitor.html() and another_visitor.explorer.model is model
    for page in ("Explore", "Compare"):
        another_visitor.press(page)
        assert another_visitor.frame.charts
