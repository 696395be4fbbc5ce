"""The lab notebook: each task shows what it says, and a right method meets the lecturer's tolerance."""

import numpy as np
import pytest
from notebook_server import code_cells

import lrdviz
from lrdviz.dashboard import Explorer
from lrdviz.exploration.measured.stages import checked_theory

CELLS = code_cells("lab")
MENDED = "half**hurst * np.sqrt(1 - 4 ** (hurst - 1))"


def defined(*markers, mended=False):
    """Runs the cells that hold these words, and gives their names."""
    names = {"np": np, "lrdviz": lrdviz}
    for source in (each for each in CELLS if any(marker in each for marker in markers)):
        exec(source.replace("np.sqrt(half / 2)", MENDED) if mended else source, names)
    return names


def measured(mended, hurst):
    model = lrdviz.from_function(defined("def midpoint", mended=mended)["midpoint"], hurst=hurst)
    return checked_theory(model, 1024, rounds=3)


@pytest.mark.parametrize("mended", [False, True])
def test_the_variances_lie_on_fgns_only_once_the_function_is_mended(mended):
    theory, evidence = measured(mended, 0.9)
    ratios = theory.curves.variances / theory.variance / theory.curves.scales**-0.2
    assert (np.abs(ratios - 1).max() < 4 * np.sqrt(2 / evidence.traces)) == mended


def test_the_mended_function_has_terraces_except_at_one_half():
    assert "samples 15 and 16" in measured(True, 0.9)[1].against_fgn[0]
    assert measured(True, 0.5)[1].against_fgn == []


def test_enough_neighbours_end_the_fault():
    def verdict(m, n):
        return Explorer(lrdviz.RMD(hurst=0.9, m=m, n=n))._current.frame.words["verdict"][0].text

    assert "fault" in verdict(0, 1) and "fault" not in verdict(4, 3)


def test_a_number_fixes_its_trace_however_it_is_typed_and_the_key_marks_it():
    names = defined("def mystery", "TOLERANCE")
    mystery = names["mystery"]
    assert np.array_equal(mystery(1234)[0], mystery(" 1234")[0]) and mystery("S12")[1] == mystery("s12")[1]
    assert names["answers"].key[0] == mystery(names["STUDENT"])[1]
    assert names["answers"].right.tolist() == [True, False]


@pytest.mark.slow
def test_a_right_method_meets_the_tolerance_and_a_wrong_one_does_not():
    names, keys = defined("def mystery", "TOLERANCE"), set()
    for student in range(20):
        x, hurst = names["mystery"](student)
        right = [lrdviz.assess(x), lrdviz.estimate(x, "local_whittle", fit_range=(32, np.inf))]
        wrong = [lrdviz.estimate(x, "whittle"), lrdviz.estimate(x, "local_whittle", fit_range=(1, 100))]
        met = [abs(each.hurst - hurst) <= names["TOLERANCE"] for each in (*right, *wrong)]
        assert met == [True, True, False, False]
        keys.add(hurst)
    assert np.ptp(list(keys)) > 0.25
