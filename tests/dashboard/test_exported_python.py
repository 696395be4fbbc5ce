"""The Python that a page exports prints that page's numbers."""

import html
import re
from urllib.parse import parse_qsl

import pytest

import lrdviz
from lrdviz.messages import number


def printed(visitor, capsys):
    """Runs the page's code, and returns each line's numbers."""
    exec(visitor.part("this page's code").text, {})
    lines = capsys.readouterr().out.splitlines()
    return [[float(each) for each in re.findall(r"\d+\.\d+", line.replace(",", ""))] for line in lines]


def open_link(visitor, query):
    assert visitor.explorer.state.load_query(dict(parse_qsl(query))) == []


def test_explore(visitor, capsys):
    open_link(visitor, "generator=sra&seed=5&explore.fit_range=8,64&explore.selection=100,9000")
    numbers = [f"{line[0]:.3f}" for line in printed(visitor, capsys)]
    assert numbers == [figure.value for figure in visitor.frame.words["readings"][0].figures]


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        "trace=bursty",
        "textbook=true",
        "own_range=true&measure.fit_range=16,512&measure.textbook=true&measure.selection=10,5000",
        "own_range=true&measure.fit_range=1,4&measure.twin=true",  # too fine for some estimators
        "trace=price&measure.remedies=log_returns",
        "trace=stock&measure.remedies=log_returns,abs,cap_outliers&measure.method=arfima&measure.ma_order=1",
        "trace=cycle&measure.period=288&measure.remedies=remove_cycle&measure.rolling_window=512",
    ],
)
def test_measure(visitor, capsys, options):
    open_link(visitor, f"page=measure&measure.{options}")
    lines, rows = printed(visitor, capsys), visitor.frame.words["details"][0].rows
    assert [(f"{hurst:.3f}", f"{low:.3f} to {high:.3f}") for hurst, low, high in lines[-len(rows) :]] == [
        row[1:3] for row in rows
    ]


@pytest.mark.slow
def test_the_answer_and_h_over_time(visitor, capsys):
    open_link(visitor, "page=measure&measure.trace=volume&measure.remedies=log&measure.selection=500,3000")
    exec(visitor.part("this page's code").text, {})
    said = " ".join(capsys.readouterr().out.split())
    assert visitor.frame.assessment.summary in said
    assert visitor.frame.charts["rolling"].caption.partition(").")[0] in said


@pytest.mark.slow
def test_an_upload_on_measure_compare_and_queue(visitor, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    values = lrdviz.Circulant(hurst=0.6, marginal="exponential").sample(9000, rng=1)
    (tmp_path / "it's.csv").write_text("a,b\n" + "\n".join(f"{-each},{each}" for each in values))
    visitor.press("Measure")
    visitor.upload("Drop or choose", "it's.csv", (tmp_path / "it's.csv").read_bytes())
    visitor.enter("Column", "b")
    visitor.enter("Measure only samples", "500,8000")
    visitor.press("Compare")
    visitor.press("Pin the Measure page's trace")
    lines = printed(visitor, capsys)
    assert [[f"{each:.3f}" for each in line] for line in lines] == [
        row[3:5] for row in visitor.frame.words["table"][0].rows
    ]
    visitor.press("Queue")
    visitor.enter("Traffic from", "the Measure page's trace")
    for line, advice in zip(printed(visitor, capsys), visitor.frame.buffers.values(), strict=True):
        assert line[1] == pytest.approx(advice.buffer, rel=1e-3)


def test_shape(visitor, capsys):
    open_link(visitor, "page=shape&generator=perlin&mean=0.38&variance=0.096&shape.capacity=1")
    for column, (mean, variance, hurst) in enumerate(printed(visitor, capsys), 1):
        assert [number(mean), number(variance), f"{hurst:.3f}"] == [
            row[column] for row in visitor.frame.words["effect"][1].rows
        ]


@pytest.mark.parametrize(
    "link", ["tune.criterion=whittle&tune.hurst=0.75", "tune.fade=cubic&tune.matched=true"]
)
def test_tune(visitor, link):
    open_link(visitor, f"page=tune&{link}")
    made = {}
    exec(visitor.frame.code, made)
    assert made["model"].sample(99, rng=1) == pytest.approx(
        visitor.frame.tuning.model.sample(99, rng=1), abs=1e-3
    )


def test_the_saved_page_holds_the_same_code(visitor):
    page = visitor.download("Save as HTML").decode()
    assert (
        html.unescape(page.rpartition("<pre>")[2].partition("</pre>")[0])
        == visitor.part("this page's code").text
    )
