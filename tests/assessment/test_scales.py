import numpy as np
import pytest
import textbook
from helpers import at_least
from hypothesis import given
from hypothesis import strategies as st
from processes import TUNING, dated, fgn, with_gaps

import lrdviz
from lrdviz.assessment.scales import Doublings


def covers(part, hurst):
    return part.interval[0] <= hurst <= part.interval[1]


def test_each_doubling_against_a_plain_fluctuation():
    x = fgn(1, 2**15)
    found = Doublings.of(x)
    plain = 1 + np.diff(np.log2([textbook.haar_fluctuation(x, scale) for scale in found.scales])) / 2
    assert found.hursts[:2] == pytest.approx(plain[:2])
    assert np.all(np.abs(found.hursts - plain) < found.margins / 3)  # longer blocks skip some starts


@pytest.mark.slow
@pytest.mark.parametrize("hurst", [0.3, 0.8])
def test_fgn_has_one_range_with_its_h(hurst):
    found = [lrdviz.assess(x).scales for x in lrdviz.Circulant(hurst=hurst).sample(4096, rng=11, count=60)]
    whole = [each[0] for each in found if len(each) == 1]
    assert len(whole) >= at_least(0.95, 60) and {(part.first, part.last) for part in whole} == {(1, 256)}
    assert np.mean([part.hurst for part in whole]) == pytest.approx(hurst, abs=0.008)  # 3.5 s.e.


@pytest.mark.slow
@pytest.mark.parametrize("name", TUNING)
def test_a_range_covers_the_processs_own_slope(name):
    rng = np.random.default_rng(12)
    steady = TUNING["fGn 0.7" if name == "fGn + cycle" else name][1]
    own = textbook.own_slopes([steady(rng, 4096) for _ in range(150)])
    parts = [part for _ in range(30) for part in lrdviz.assess(TUNING[name][1](rng, 4096)).scales]
    assert sum(covers(part, own(part.first, part.last)) for part in parts) >= at_least(0.88, len(parts))


@pytest.mark.slow
@pytest.mark.parametrize("blocks", [False, True])
def test_gaps_leave_it_where_it_was(blocks):
    rng = np.random.default_rng(13)
    parts = [lrdviz.assess(with_gaps(rng, fgn(rng, 4096), blocks)).scales[0] for _ in range(10)]
    assert np.mean([part.hurst for part in parts]) == pytest.approx(0.8, abs=0.02)  # 3.5 s.e.


def test_it_shows_where_perlins_memory_ends():
    model = lrdviz.tune(0.66, octaves=6).model
    fine, *_, coarse = lrdviz.assess(model.sample(2**16, rng=1)).scales
    assert fine.interval[0] > 0.6 and covers(coarse, 0.5) and 8 <= fine.last <= 2 * model.reach


def test_it_is_given_in_the_datas_own_units():
    answer = lrdviz.assess(dated(fgn(1, 4096), "10ms"))
    assert answer.scales[0].span == "10 ms to 2.6 s" and "from 10 ms to about 1 s" in answer.headline
    assert answer.as_dict()["scales"][0]["last"] == 256


@pytest.mark.parametrize("width", [0.005, 0.01, 0.02, 0.05, 0.1, 0.2])
def test_bellcore_reads_the_same_around_a_second_in_any_bins(real_data, width):
    answer = lrdviz.assess(lrdviz.read_trace(real_data / "BC-pAug89-small.TL", bin_width=width))
    (part,) = (each for each in answer.scales if each.first < 1 / width < each.last)
    assert part.hurst == pytest.approx(0.81, abs=0.05) and not answer.periods and not answer.remedies


def test_a_fit_range_may_be_lengths_of_time():
    x = dated(fgn(1, 4096), "10ms")
    timed = lrdviz.estimate_all(x, fit_range=("80 ms", np.timedelta64(2560, "ms")))
    counted = lrdviz.estimate_all(x, fit_range=(8, 256))
    assert [fit.hurst for fit in timed.values()] == [fit.hurst for fit in counted.values()]
    assert lrdviz.plots.Plots(x, fit_range=("80 ms", "2.56 s")).fit_range == (8, 256)
    with pytest.raises(ValueError, match="no known unit"):
        lrdviz.estimate(x.to_numpy(), "whittle", fit_range=("80 ms", "3 s"))


@pytest.mark.slow
@given(name=st.sampled_from(list(TUNING)), size=st.integers(64, 3000), seed=st.integers(0, 99))
def test_the_ranges_join_up_from_fine_to_coarse(name, size, seed):
    parts = lrdviz.assess(TUNING[name][1](np.random.default_rng(seed), size)).scales
    assert 1 <= len(parts) <= 3 and size / 32 < parts[-1].last <= size / 16
    assert [part.last for part in parts[:-1]] == [part.first for part in parts[1:]]
    assert all(covers(part, part.hurst) and part.last >= 4 * part.first for part in parts)
