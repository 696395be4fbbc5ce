"""Visitors who do the same thing share the work, and get what each would have got alone."""

import asyncio
import io
from urllib.parse import parse_qsl

import numpy as np
import pytest
from helpers import run_on_own_loop

import lrdviz
from lrdviz.dashboard import Explorer
from lrdviz.dashboard.board import simulation
from lrdviz.dashboard.lessons import next_step
from lrdviz.dashboard.lessons.course import lessons
from lrdviz.dashboard.pages.queue.frames import EARLIER, FIRST_FEW
from lrdviz.dashboard.runtime import bridge
from lrdviz.dashboard.runtime.jobs import SHARED_RESULTS
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.studies.background import WorkerLost

QUEUE = "page=queue&size=1024&hurst=0.6&marginal=exponential"
BANDS = "size=256&marginal=lognormal&mean=1"
# Each tab's link, and changes to it of all that its frame depends on besides its own options.
CHANGES = {
    "size=512": ["seed=2", "hurst=0.6", "size=1024", "generator=sra", "explore.path=true"],
    "explore.view=construction": ["seed=2", "hurst=0.6", "explore.step=2"],
    "page=shape&size=512&mean=0.5": ["seed=2", "variance=2", "shape.capacity=2"],
    "page=compare&size=512": ["seed=2", "pin1=generator%3Dsra%26size%3D512", "compare.reference=false"],
    f"{QUEUE}&queue.probability=0.1": ["seed=2", "queue.utilisation=0.6"],
    "page=queue&queue.traffic=measured&measure.trace=volume": ["measure.selection=0,500"],
    "page=measure": ["measure.trace=shift", "measure.remedies=differences"],
    "page=tune": ["tune.hurst=0.6"],
    "page=surfaces&surfaces.side=64": ["seed=2", "surfaces.kind=sra"],
}


def open_link(explorer, link):
    assert explorer.state.load_query(dict(parse_qsl(link))) == []
    return explorer._current.frame


def drawn(frame):
    layers = (layer for chart in frame.charts.values() for layer in chart.layers.values())
    return frame.code, [column.tobytes() for layer in layers for column in layer.columns.values()]


@pytest.mark.parametrize("link", CHANGES)
def test_a_frame_is_shared_only_with_the_very_same_setting(link, visitor, another_visitor):
    first = open_link(visitor.explorer, link)
    assert open_link(another_visitor.explorer, link) is first
    for change in CHANGES[link]:
        open_link(visitor.explorer, link)
        after_another = open_link(another_visitor.explorer, f"{link}&{change}")
        SHARED_RESULTS.clear()
        alone = open_link(visitor.explorer, f"{link}&{change}")
        assert alone is not after_another and drawn(alone) == drawn(after_another), change


def test_a_file_is_drawn_once_for_all_who_save_it(visitor, another_visitor):
    saved = visitor.download("Save PDF")
    assert saved.startswith(b"%PDF") and another_visitor.download("Save PDF") is saved
    assert another_visitor.download("Save SVG").startswith(b"<?xml")
    another_visitor.enter("Hurst parameter H", 0.6)
    assert another_visitor.download("Save PDF") != saved


def test_nothing_from_an_upload_is_shared(visitor):
    visitor.press("Measure")
    held = SHARED_RESULTS.held
    values = lrdviz.Circulant(mean=9).sample(1500, rng=1)
    visitor.upload("Drop or choose a file", "mine.csv", "\n".join(map(str, values)).encode())
    visitor.download("Save a report")
    visitor.download("Save PDF")
    assert SHARED_RESULTS.held == held and visitor.frame.key is None
    state = visitor.explorer.state
    for page, options in (("queue", {"traffic": "measured"}), ("tune", {"start": "measured"})):
        with state.batch():
            state.options[page].param.update(options)
            state.page = page
        assert state.uses_measured and visitor.frame.key is None
    visitor.press("Compare")
    visitor.press("Pin the Measure page's trace")
    assert visitor.frame.key is None
    visitor.press("Surfaces")
    np.save(file := io.BytesIO(), lrdviz.surfaces.Exact().sample(64, rng=1))
    visitor.upload("Drop or choose a height map", "mine.npy", file.getvalue())
    assert "mine.npy" in visitor.frame.source and visitor.frame.key is None


async def until(condition):
    async with asyncio.timeout(120):
        while not condition():
            await asyncio.sleep(0.01)


async def settled(*explorers):
    await until(lambda: all(each._current.is_settled for each in explorers))


@pytest.fixture
def batches(monkeypatch):
    """The batches that have been simulated, with none left over from another test."""
    found, run = [], simulation.run_in_background
    monkeypatch.setattr(simulation, "run_in_background", lambda *given: found.append(given[1]) or run(*given))
    lrdviz.cache.CACHE.clear()
    return found


@pytest.mark.parametrize("link", [QUEUE, BANDS])
def test_a_simulation_runs_once_though_its_first_visitor_leaves(link, batches):
    async def scene():
        first, *others = (Explorer() for _ in range(5))
        open_link(first, link)
        await until(lambda: batches)
        for each in others:
            open_link(each, link)
        first.close()
        await settled(*others)
        late = Explorer()
        assert open_link(late, link) is others[0]._current.frame and late._current.is_settled
        return [each._current for each in others]

    pages = run_on_own_loop(scene())
    numbers = [getattr(each, "lots", None) or each.numbers for each in batches]
    assert len(numbers) - len(set(numbers)) <= 1  # The one that was under way may be lost.
    assert all(page.frame is pages[0].frame and not page.badge.html for page in pages)


def test_the_queue_always_has_a_curve_of_many_traces():
    def curves(explorer):
        layers = explorer._current.frame.charts["tail"].layers
        return {
            layers[name].label: layers[name].columns
            for name in ("interim", "all")
            if not layers[name].is_empty
        }

    async def scene():
        explorer = Explorer()
        open_link(explorer, QUEUE)
        await until(lambda: explorer._current.frame)
        rough = curves(explorer)
        await settled(explorer)
        final, page = curves(explorer), explorer._current
        for utilisation in (0.6, 0.7):
            page.options.utilisation = utilisation
            await until(lambda: not page.runner.running)
        assert "…" in page.texts["advice"].html  # The earlier setting's answer is not shown as this one's.
        earlier = curves(explorer)
        explorer.close()
        return rough, final, earlier

    rough, final, earlier = run_on_own_loop(scene())
    assert (list(rough), list(final), list(earlier)) == ([FIRST_FEW], ["all traces"], [EARLIER])

    def share_above_2(curve):
        return np.interp(2, curve["x"], curve["y"])

    assert share_above_2(earlier[EARLIER]) == pytest.approx(share_above_2(final["all traces"]), rel=0.02)
    assert share_above_2(rough[FIRST_FEW]) == pytest.approx(share_above_2(final["all traces"]), rel=0.15)


def place_of(name):
    key, _, number = name.partition(".")
    return [each.key for each in lessons()].index(key), int(number) - 1


@pytest.mark.parametrize(("before", "after"), [("false-memory.3", "queue.1"), ("bursts.3", "bursts.4")])
def test_the_next_step_opens_with_nothing_left_to_compute_or_to_build(before, after, monkeypatch):
    async def scene():
        explorer = Explorer()
        explorer.lessons.go_to(*place_of(before))
        await until(lambda: explorer._next_step._prepared)
        shown = explorer._current._large_plots
        assert {live for live in shown.every_chart if live._card.visible} == set(shown.charts.values())
        monkeypatch.setattr(bridge, "build_figure", lambda _: pytest.fail("a figure was built"))
        explorer.lessons._advance()
        page = explorer._current
        assert (
            explorer.state.lesson == after
            and page.is_settled
            and page.frame is explorer._next_step._prepared[0]
        )
        in_view = [live for live in page._large_plots.every_chart if live._card.visible]
        assert [live.chart.title for live in in_view] == [page.frame.charts[page.focus.plots[0]].title]
        explorer.close()

    run_on_own_loop(scene())


@pytest.mark.parametrize("pages", [1, 30])
def test_the_first_step_is_prepared_only_for_a_class_that_waits(pages, monkeypatch):
    monkeypatch.setattr(next_step, "_IDLE", 0.05)
    monkeypatch.setattr(next_step, "open_pages", lambda: pages)
    monkeypatch.setattr(PageLoop, "later", lambda _, *timer: asyncio.get_running_loop().call_later(*timer))

    async def scene():
        explorer = Explorer()
        preparer = explorer._next_step
        await until(lambda: not (preparer._has_timer or preparer._runner.running))
        explorer.close()
        return {key: page.body.visible for key, page in explorer.pages.items()}

    assert run_on_own_loop(scene()) == {"explore": True} | ({"compare": False} if pages > 1 else {})


def test_a_step_that_shows_no_bands_simulates_none_until_the_whole_page_does(batches):
    async def scene():
        explorer = Explorer()
        explorer.lessons.go_to(*place_of("micropulses.4"))
        await settled(explorer)
        assert explorer._current.frame.linked.wanted and not batches
        explorer.lessons._toggle_whole()
        await until(lambda: batches)
        explorer.close()

    run_on_own_loop(scene())


@pytest.mark.parametrize("link", [QUEUE, BANDS])
def test_a_lost_worker_is_no_answer_and_can_be_tried_again(link, monkeypatch, visitor):
    def lose(*_):
        raise WorkerLost("A worker process ended early.")

    async def scene():
        lrdviz.cache.CACHE.clear()
        visitor.explorer = explorer = Explorer()
        with monkeypatch.context() as broken:
            broken.setattr(simulation, "run_in_background", lose)
            open_link(explorer, link)
            await settled(explorer)
        assert "ended early" in visitor.html()
        visitor.press("Try again")
        await settled(explorer)
        assert "ended early" not in visitor.html() and "Try again" not in visitor.labels()
        return getattr(visitor.frame, "linked", visitor.frame).wanted

    assert run_on_own_loop(scene()) is None


def test_only_an_error_that_may_pass_offers_to_try_again(visitor, monkeypatch):
    def exhaust(*_):
        raise MemoryError

    with monkeypatch.context() as short:
        short.setattr(lrdviz.Generator, "sample", exhaust)
        visitor.enter("Hurst parameter H", 0.6)
    assert "ran out of memory" in visitor.html()
    visitor.press("Try again")
    assert visitor.frame.settings.model.hurst == 0.6 and "Try again" not in visitor.labels()
    open_link(visitor.explorer, "page=queue&mean=0")
    assert "needs traffic" in visitor.html() and "Try again" not in visitor.labels()
