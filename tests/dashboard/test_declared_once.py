"""An option is declared once, and a tab is listed once. All else follows from that."""

import inspect
from urllib.parse import parse_qsl

import param
import pytest
import sample_files

import lrdviz
from lrdviz.cli import main
from lrdviz.dashboard import Explorer
from lrdviz.dashboard.board.board import Frame
from lrdviz.dashboard.board.page import Page
from lrdviz.dashboard.pages import PAGE_KINDS, new_state
from lrdviz.dashboard.runtime.jobs import Job
from lrdviz.dashboard.state.base_options import TabOptions
from lrdviz.dashboard.widgets.form import Form
from lrdviz.io.options import ReadOptions
from lrdviz.parameters import declared_names
from lrdviz.plots.words import Paragraph
from lrdviz.tuning.options import TuningOptions


def without_blanks(text):
    return "".join(text.split())


@pytest.mark.parametrize(
    ("kind", "function", "command"),
    [(ReadOptions, lrdviz.read_trace, "estimate"), (TuningOptions, lrdviz.tune, "tune")],
)
def test_each_option_is_a_keyword_and_a_flag_with_the_same_help(kind, function, command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    usage = capsys.readouterr().out
    for name in declared_names(kind):
        declared = kind.param[name]
        assert inspect.signature(function).parameters[name].default == declared.default
        assert f"--{name.replace('_', '-')}" in usage
        assert without_blanks(declared.doc) in without_blanks(usage)
        assert without_blanks(declared.doc) in without_blanks(function.__doc__)


def test_a_misspelt_keyword_is_refused_with_the_right_ones():
    with pytest.raises(TypeError, match=r"'colum'.*column"):
        lrdviz.read_trace(b"1\n2\n", colum=1)
    with pytest.raises(TypeError, match=r"'persistence'.*gain"):
        lrdviz.tune(persistence=0.5)


def test_each_reading_option_but_the_columns_menu_is_a_control(visitor):
    visitor.press("Measure")
    visitor.upload("Drop or choose a file", "book.xlsx", sample_files.workbook())
    visitor.explorer._current.file.open()
    labels = {ReadOptions.param[name].label for name in declared_names(ReadOptions) if name != "column"}
    assert labels <= visitor.labels()


def test_each_option_of_the_tuner_is_in_the_link(visitor):
    visitor.press("Tune Perlin")
    names = {f"tune.{name}" for name in declared_names(TuningOptions)}
    assert names - dict(parse_qsl(visitor.explorer.state.to_query())).keys() == {"tune.height", "tune.like"}


def test_a_message_names_an_option_as_its_reader_gives_it_and_leaves_their_text_alone(tmp_path, capsys):
    (path := tmp_path / "x.csv").write_text("set rows,fit_range\n1,5\n3,2\n2,7\n")
    with pytest.raises(ValueError, match=r"^time_column names 'the remedy log'"):
        lrdviz.read_trace(path, time_column="the remedy log")
    assert main(["estimate", str(path), "--time-column", "the remedy log"]) == 2
    said = "--time-column names 'the remedy log', and the columns are 'set rows', 'fit_range'."
    assert said in capsys.readouterr().err


class SquareOptions(TabOptions):
    key = "square"
    title = "Square"
    shows_generator = False

    side = param.Integer(default=3, bounds=(1, 9), label="Side")


class SquarePage(Page):
    options_class = SquareOptions

    def build(self):
        return [self.control("side")], [Form(self.text("area"))]

    def prepare(self):
        side = self.options.side
        return Job(lambda: Frame(words={"area": [Paragraph(f"The area is {side**2}.")]}), 0)


def test_a_tab_that_is_listed_has_its_button_its_control_and_its_link(visitor, monkeypatch):
    monkeypatch.setitem(PAGE_KINDS, "square", SquarePage)
    visitor.explorer = Explorer()
    visitor.press("Square")
    visitor.enter("Side", 7)
    assert "The area is 49." in visitor.html()
    state = new_state()
    assert state.load_query(dict(parse_qsl(visitor.explorer.state.to_query()))) == []
    assert (state.page, state.options["square"].side) == ("square", 7)
