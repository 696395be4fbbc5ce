import errno
import io
import json
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import sample_files

import lrdviz
from lrdviz.cli import main
from lrdviz.cli.commands import generate
from lrdviz.generators import GENERATORS

COMMAND = [sys.executable, "-m", "lrdviz"]


def run(*arguments):
    return main(
        [
            str(each)
            for argument in arguments
            for each in (argument.split() if isinstance(argument, str) else [argument])
        ]
    )


@pytest.mark.parametrize("name", GENERATORS)
def test_every_generator_in_every_format(name, tmp_path):
    expected = GENERATORS[name]._aiming_at(0.7, 200, mean=2.0).sample(200, rng=5)
    for form in ("csv", "txt", "npy"):
        assert (
            run(f"generate {name} --hurst 0.7 --mean 2 --size 200 --seed 5 -o", tmp_path / f"x.{form}") == 0
        )
        assert np.array_equal(lrdviz.read_trace(tmp_path / f"x.{form}").values, expected)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (
            "micropulses --past -1e3 --no-fill-cutoff --epsilon 0.5",
            lambda: lrdviz.Micropulses(past=-1e3, fill_cutoff=False, epsilon=0.5).sample(70, 1),
        ),
        (
            "circulant --marginal gamma(2) --covariance arfima",
            lambda: lrdviz.Circulant(marginal="gamma(2)", covariance="arfima").sample(70, 1),
        ),
        (
            "rmd --stream --mean 0.4 --peakedness 0.2 --capacity 1",
            lambda: lrdviz.shape(lrdviz.RMD(mean=0.4, peakedness=0.2).stream(1)).take(70),
        ),
    ],
)
def test_options_come_from_the_model(arguments, expected, capsys):
    assert run(f"generate {arguments} --size 70 --seed 1") == 0
    assert list(map(float, capsys.readouterr().out.split())) == expected().tolist()


def test_a_settings_file(tmp_path):
    settings = lrdviz.Settings(lrdviz.SRA(mean=1), size=99, seed=3, capacity=2.5)
    (tmp_path / "s.json").write_text(settings.to_json())
    assert run("generate --settings", tmp_path / "s.json", "-o", tmp_path / "x.npy") == 0
    assert np.array_equal(np.load(tmp_path / "x.npy"), settings.trace())


def test_a_stream_ends_quietly_when_the_reader_leaves():
    with subprocess.Popen(
        [*COMMAND, "generate", "perlin", "--stream", "--seed", "1"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as process:
        values = [float(process.stdout.readline()) for _ in range(70_000)]
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 0)
    assert values == lrdviz.Perlin().stream(1).take(70_000).tolist()


@pytest.mark.parametrize(
    "arguments", ["generate perlin --stream", "generate rmd --size 5", "tune --hurst 0.7"]
)
def test_a_closed_pipe_is_as_quiet_where_it_raises_einval(arguments, tmp_path, monkeypatch, capsys):
    class WindowsPipe(io.FileIO):
        def write(self, data):
            if os.path.samestat(os.fstat(self.fileno()), os.stat(self.name)):
                raise OSError(errno.EINVAL, "Invalid argument")
            return super().write(data)

    with io.TextIOWrapper(io.BufferedWriter(WindowsPipe(tmp_path / "pipe", "w"))) as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        assert main(arguments.split()) == 0
    assert capsys.readouterr().err == ""


def test_explore_speaks_before_it_loads_panel():
    script = "import sys; sys.modules['panel'] = None; from lrdviz.cli import main; main(['explore'])"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.startswith("Starting the dashboard") and "import of panel halted" in done.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_long_work_shows_progress_on_a_terminal(tmp_path):
    import pty
    import termios

    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    with subprocess.Popen(
        [*COMMAND, "generate", "rmd", "--stream", "--size", "1e9", "-o", os.devnull], stderr=theirs
    ) as process:
        os.close(theirs)
        shown = b""
        while b"samples/s" not in shown:
            shown += os.read(ours, 1000)
        process.terminate()
    os.close(ours)
    assert b"%|" in shown


def test_a_failed_write_leaves_the_file_whole(tmp_path, monkeypatch, capsys):
    def full_disk(file, *_):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(generate, "write_chunks", full_disk)
    (tmp_path / "x.csv").write_text("precious")
    assert run("generate sra -o", tmp_path / "x.csv") == 2
    assert "No space left" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("generate", "Give either"),
        ("generate sra --stream", "cannot stream"),
        ("generate rmd --stream -o x.csv", "fill the disk"),
        ("generate rmd --stream --format npy", "Give a size"),
        ("generate circulant --marginal pareto --hurst 0.3", "0.5 or more"),
        ("generate circulant --kink 5", "no effect"),
        ("generate perlin --hurst 0.7 --persistence 2", "one or the other"),
        ("generate rmd --m two", "'two' is not a valid value"),
        ("tune --hurst 0.98 --octaves 6", "out of reach"),
        ("tune --hurst 0.3", "Add --height"),
        ("estimate absent.csv", "Cannot open"),
    ],
)
def test_errors_are_one_clear_line(arguments, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run(arguments) == 2
    assert message in capsys.readouterr().err


def test_tune(capsys):
    run("tune --hurst 0.7 --octaves 6")
    assert "1.2925" in capsys.readouterr().out
    run("tune --gain 0.5 --lacunarity 2 --octaves 12 --height")
    assert "has H = 1.00 over lags of 1 to 16" in capsys.readouterr().out
    run("tune --hurst 0.9 --interval 10ms --longest 10min")
    assert capsys.readouterr().out.strip() == str(lrdviz.tune(0.9, interval="10ms", longest="10min"))
    run("tune --hurst 0.7 --octaves 6 --criterion whittle --json")
    assert json.loads(capsys.readouterr().out)["gain"] == pytest.approx(1.4395, abs=1e-4)


def test_estimate(tmp_path, capsys):
    noise = lrdviz.Circulant(hurst=0.7).sample(2000, rng=1)
    pd.DataFrame({"path": noise.cumsum(), "other\x1b[2J": noise}).to_csv(tmp_path / "x.csv")
    assert run("estimate", tmp_path / "x.csv") == 2
    assert r"'path', 'other\x1b[2J'" in capsys.readouterr().err
    run("estimate", tmp_path / "x.csv", "--column path")
    assert "cumulative path" in capsys.readouterr().out
    run("estimate", tmp_path / "x.csv", "--column path --differences --json")
    report = json.loads(capsys.readouterr().out)
    assert len(report["estimates"]) == 7
    assert report["estimates"]["dfa"]["hurst"] == pytest.approx(lrdviz.estimate(noise[1:], "dfa").hurst)


def test_the_answer_leads_and_remedies_chain_in_the_order_given(tmp_path, capsys):
    dates = pd.date_range("2020-01-01", periods=2000, freq="h")
    noise = lrdviz.Circulant(hurst=0.7).sample(2000, rng=1)
    series = pd.Series(
        np.exp(noise + np.arange(2000) / 500 + np.sin(np.arange(2000) * np.pi / 12)), dates, name="v"
    )
    series.to_csv(path := tmp_path / "x.csv")
    assert run("estimate --log --remove-cycle --detrend", path, "--period 1d --rolling 512 --json") == 0
    record = json.loads(capsys.readouterr().out)
    wanted = lrdviz.assess(series, period=24, remedies=["log", "remove_cycle=24", "detrend"])
    assert next(iter(record)) == "assessment" and record["assessment"]["hurst"] == pytest.approx(wanted.hurst)
    assert record["estimates"]["whittle"]["hurst"] == pytest.approx(
        lrdviz.estimate(noise, "whittle").hurst, abs=0.01
    )
    assert record["rolling"]["centre"][0] == "2020-01-11 16:00:00"
    assert run("estimate", path, "--log --method arfima --order 1 1 --rolling auto") == 0
    said = capsys.readouterr().out
    assert said.startswith(lrdviz.assess(series, remedies="log").headline) and "ARFIMA(1, d, 1)" in said


def test_the_advice_is_a_flag_and_an_estimate_at_its_bound_says_so(tmp_path, capsys):
    prices = np.exp(lrdviz.Circulant(hurst=0.5).sample(3000, rng=1).cumsum() / 30)
    pd.Series(prices, pd.date_range("2020-01-01", periods=3000, freq="s")).to_csv(path := tmp_path / "x.csv")
    assert run("estimate", path) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "take log returns (--log-returns)." in said and "use --method exact_local_whittle." in said
    assert said.count("≥ 0.99 at its bound") == 7 and "0.990" not in said and "lrdviz." not in said
    assert run("estimate", path, "--log-returns --method dfa --fit-range 16s 2min --json") == 0
    record = json.loads(capsys.readouterr().out)
    assert record["assessment"]["remedies"] == [] and record["estimates"]["dfa"]["fit_range"] == [16, 64]


def test_a_given_period_reaches_the_answer_the_warnings_and_the_remedy(tmp_path, capsys):
    wave = 2 * np.sin(2 * np.pi * np.arange(3000) / 1000)
    np.savetxt(path := tmp_path / "x.txt", lrdviz.Circulant(hurst=0.7).sample(3000, rng=1) + wave)
    assert run("estimate", path, "--period 1000 --json") == 0
    record = json.loads(capsys.readouterr().out)
    fact = record["assessment"]["findings"]["cycle"].partition(". ")[0]
    assert "1,000 samples" in fact and any(each.startswith(fact) for each in record["warnings"])
    assert run("estimate", path, "--period 1000 --remove-cycle --json") == 0
    record = json.loads(capsys.readouterr().out)
    assert not record["assessment"]["findings"] and not record["warnings"]


def test_a_refusal_names_its_flag_and_show_marks_the_lines(tmp_path, capsys):
    rows = "\n".join(f"{at} {value:.2f}" for at, value in enumerate(lrdviz.SRA().sample(100, rng=1)))
    (path := tmp_path / "two.txt").write_text(f"{rows}\n\n{rows}\n")
    assert run("estimate", path) == 2 and "Set --rows" in capsys.readouterr().err
    assert run("estimate", path, "--rows 102- --show") == 0
    assert re.search(r"102  <0> \[-?\d.\d\d\] +taken", capsys.readouterr().err)


def test_the_report_has_what_follows_and_names_what_it_measured(tmp_path, capsys):
    (path := tmp_path / "book.xlsx").write_bytes(sample_files.workbook())
    answer = lrdviz.assess(lrdviz.read_trace(path))
    assert run("estimate", path, "--ahead 10") == 0
    said = capsys.readouterr().out
    assert "sheet 'May'" in " ".join(said.split())
    assert all(
        cell in said for each in (answer.mean, answer.trend, answer.ahead(10)) for cell in each.cells()
    )
    assert run("estimate", path, "--ahead 10 --json") == 0
    record = json.loads(capsys.readouterr().out)
    assert (record["file"], record["sheet"]) == (str(path), "May")
    assert record["assessment"]["ahead"]["interval"] == pytest.approx(answer.ahead(10).interval)
    assert run("estimate", path, "--ahead 1e9") == 2 and "10 times the record" in capsys.readouterr().err


def test_all_json_names_the_version(tmp_path, capsys):
    np.savetxt(series := tmp_path / "x.txt", lrdviz.Circulant().sample(256, rng=1))
    np.save(heights := tmp_path / "h.npy", np.random.default_rng(1).standard_normal((64, 64)).cumsum(axis=0))
    commands = [("estimate", series), ("estimate --each", series), ("roughness", heights)]
    for command in [*commands, ("tune --hurst 0.7 --longest 100",)]:
        assert run(*command, "--json") == 0
        assert json.loads(capsys.readouterr().out)["lrdviz_version"] == lrdviz.__version__


def test_generate_like_a_file(tmp_path, capsys):
    data = lrdviz.Circulant(hurst=0.7, marginal="exponential").sample(2000, rng=1)
    np.savetxt(path := tmp_path / "x.txt", data)
    assert run("generate --like", path, "--seed 3 --size 5000 -o", tmp_path / "twin.npy") == 0
    assert np.load(tmp_path / "twin.npy") == pytest.approx(lrdviz.twin(data).sample(5000, rng=3))
    np.savetxt(path, (data - data.mean()).cumsum())
    assert run("generate --like", path) == 2 and "differences" in capsys.readouterr().err
    assert run("generate --differences --like", path) == 2 and "own quantity" in capsys.readouterr().err
    np.savetxt(path, data.cumsum())  # a counter, whose steps are its traffic
    assert run("generate --differences --like", path) == 0 and len(capsys.readouterr().out.split()) == 1999


def test_a_twin_is_saved_and_opened_with_its_bin_width(tmp_path, capsys):
    data = lrdviz.Circulant(hurst=0.7, marginal="lognormal").sample(2000, rng=1)
    lrdviz.packets(data, 0.05, 100, rate="100k").write(capture := tmp_path / "capture.pcap")
    assert (
        run("generate --bin-width 0.05 --like", capture, "--save-twin", saved := tmp_path / "twin.json") == 0
    )
    said = capsys.readouterr()
    assert not said.out and "two halves" in said.err
    assert run("generate --twin", saved, "--seed 3 --size 400 -o", tmp_path / "x.npy") == 0
    assert np.array_equal(np.load(tmp_path / "x.npy"), lrdviz.load_twin(saved).sample(400, rng=3))
    assert run("generate --twin", saved, "--seed 3 --size 400 -o", tmp_path / "x.pcap") == 0
    assert lrdviz.read_trace(tmp_path / "x.pcap", bin_width=1).values.size == 19
    assert run("generate --twin", capture) == 2 and "not a twin file" in capsys.readouterr().err
    assert run("generate --save-twin", saved, "rmd") == 2 and "goes with --like" in capsys.readouterr().err


def test_sources_are_columns_and_packets_follow_the_ending(tmp_path):
    model = lrdviz.RMD(mean=0.4, variance=0.1)
    for name in ("a.csv", "a.npy"):
        assert (
            run(
                "generate rmd --mean 0.4 --variance 0.1 --capacity 1 --stream --sources 3 --size "
                "30000 --seed 1 -o",
                tmp_path / name,
            )
            == 0
        )
    wanted = lrdviz.shape(model.stream(1, sources=3)).take(30_000).T
    assert np.array_equal(np.load(tmp_path / "a.npy"), wanted)
    assert pd.read_csv(tmp_path / "a.csv").source_3.to_numpy() == pytest.approx(wanted[:, 2])
    assert run("generate onoff --sources 5 --columns 2 --size 9 --seed 1 -o", tmp_path / "b.npy") == 0
    assert np.array_equal(np.load(tmp_path / "b.npy").T, lrdviz.OnOff(sources=5).sample(9, rng=1, count=2))
    assert (
        run(
            "generate rmd --mean 0.4 --variance 0.1 --capacity 1 --stream --size 500 --seed 1 --rate "
            "8M --bin-width 0.002 -o",
            tmp_path / "a.pcap",
        )
        == 0
    )
    bins = lrdviz.read_trace(tmp_path / "a.pcap", bin_width=0.002).values
    assert np.abs(bins - 5000 * lrdviz.shape(model.stream(1)).take(bins.size)).max() < 1000


def test_study(tmp_path, capsys):
    assert (
        run(
            "study --generators sra --hurst 0.9 --methods whittle --replicates 5 -o",
            tmp_path / "t.csv",
            "--plot",
            tmp_path / "p.html",
        )
        == 0
    )
    assert pd.read_csv(tmp_path / "t.csv").estimate.tolist() == pytest.approx(
        lrdviz.study(["sra"], [0.9], ["whittle"], 5).estimate.tolist()
    )
    assert "bias" in capsys.readouterr().out and "<b>SRA.</b>" in (tmp_path / "p.html").read_text(
        encoding="utf-8"
    )


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_every_help_prints_on_a_legacy_console(encoding, monkeypatch):
    commands = [
        [],
        ["explore"],
        ["lessons"],
        ["plot"],
        ["tune"],
        ["estimate"],
        ["study"],
        ["papers"],
        ["generate"],
    ]
    console = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    monkeypatch.setattr(sys, "stdout", console)
    for command in commands + [["generate", name] for name in GENERATORS]:
        with pytest.raises(SystemExit, match="0"):
            main([*command, "--help"])
    console.flush()
    text = " ".join(console.buffer.getvalue().decode(encoding).split())
    assert "index ? = 3 ? 2H" in text


def test_named_octaves_get_the_papers_persistence_and_a_word_on_where_their_memory_ends(capsys):
    assert run("generate perlin --hurst 0.7 --octaves 6 --size 100 --seed 1") == 0
    said, papers = capsys.readouterr(), lrdviz.Perlin(octaves=6, persistence=1.2925, random_start=False)
    assert np.array(said.out.split(), float) == pytest.approx(papers.sample(100, rng=1), abs=1e-3)
    assert "the memory ends at 32 samples" in said.err
    assert run("generate perlin --hurst 0.7 --longest 5000 --size 100") == 0 and not capsys.readouterr().err


@pytest.mark.parametrize(
    "command",
    [
        "generate rmd -o {}.csv",
        "generate --like data.csv --save-twin {}.json",
        "surface exact -o {}.png",
        "surface exact -o fine.png --save-settings {}.json",
        "plot ?generator=rmd -o {}.pdf",
        "estimate data.csv -o {}.csv",
        "study -o {}.csv",
        "study --plot {}.html",
        "papers -o {}.md",
        "lessons -o {}.html",
    ],
)
@pytest.mark.parametrize("place", ["absent/x", "data.csv/x", "folder"])
def test_a_bad_output_is_refused_before_any_work(command, place, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.savetxt("data.csv", lrdviz.Circulant().sample(500, rng=1))
    arguments = command.format(place)
    if place == "folder":
        os.mkdir(arguments.split()[-1])
    before = sorted(os.listdir())
    for worker in (lrdviz.Generator, lrdviz.surfaces.Surface):
        monkeypatch.setattr(worker, "sample", lambda *_, **__: pytest.fail("it computed first"))
    assert run(arguments) == 2 and f"Cannot write {place}" in capsys.readouterr().err
    assert sorted(os.listdir()) == before


@pytest.mark.parametrize("command", ["generate rmd", "surface exact", "study"])
def test_running_out_of_memory_gets_a_sentence(command, tmp_path, monkeypatch, capsys):
    for worker in (lrdviz.Generator, lrdviz.surfaces.Surface):
        monkeypatch.setattr(worker, "sample", lambda *_, **__: np.empty(2**58))
    assert run(f"{command} -o", tmp_path / "x.npy") == 2
    assert "not enough memory" in capsys.readouterr().err and not os.listdir(tmp_path)
