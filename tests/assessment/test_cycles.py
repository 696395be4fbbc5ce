import numpy as np
import pandas as pd
import pytest
from helpers import at_least
from processes import HELD_OUT, TUNING, dated, fgn, moving_average, traffic

import lrdviz


@pytest.mark.slow
@pytest.mark.parametrize(
    ("hurst", "weeks", "a_day", "weekend_shape"),
    [(0.9, 2, 288, False), (0.5, 10, 24, False), (0.8, 4, 48, False), (0.7, 2.5, 96, True)],
)
def test_traffic_with_a_day_and_a_week(hurst, weeks, a_day, weekend_shape):
    rng = np.random.default_rng(21)
    answers = [lrdviz.assess(traffic(rng, hurst, weeks, a_day, weekend_shape)) for _ in range(20)]
    assert sum(each.interval[0] <= hurst <= each.interval[1] for each in answers) >= at_least(0.88, 20)
    assert np.median([each.hurst for each in answers]) == pytest.approx(hurst, abs=0.03)
    alone = [each for each in answers if list(each.findings) == ["cycle"]]
    assert sum(sorted(each.periods) == [a_day, 7 * a_day] for each in alone) >= at_least(0.9, 20)
    assert "cycles of a day and a week" in answers[0].findings["cycle"]


def test_one_pass_divides_them_out_and_leaves_the_noise():
    noise = np.exp(0.25 * fgn(1, 24 * 56))
    hours = np.arange(noise.size)
    factors = np.where(hours % 24 // 8 == 1, 5, 1) * np.where(hours // 24 % 7 > 4, 0.5, 1)
    rest = lrdviz.remedy(dated(100 * factors * noise), "remove_cycle")
    assert np.std(np.log(rest.values / noise)) < 0.07  # of 0.82 before
    assert rest.notes == ["Divided out cycles of a day and a week."]
    assert not lrdviz.assess(rest).findings and not lrdviz.estimate(rest, "whittle").warnings


def test_a_cycle_that_adds_is_subtracted():
    noise, wave = fgn(1, 4096), 10 * np.sin(np.arange(4096) * np.pi / 12)
    rest = lrdviz.remedy(dated(15 + wave + noise), "remove_cycle")
    assert rest.notes == ["Removed a cycle of a day."] and np.std(rest.values - noise) < 0.1


@pytest.mark.parametrize("form", ["no times", "times in another zone", "counts"])
def test_other_forms_of_the_same_traffic(form):
    rng = np.random.default_rng(22)
    x = traffic(rng, 0.7, 4, 48)
    x = {
        "no times": x.to_numpy(),
        "times in another zone": x.shift(freq="8h"),
        "counts": pd.Series(rng.poisson(x / 30), x.index),
    }[form]
    answer = lrdviz.assess(x)
    assert sorted(answer.periods) == [48, 336] and answer.interval[0] < 0.7 < answer.interval[1]


def weekly_and_yearly(size):
    days = np.arange(size)
    return dated(fgn(1, size, 0.7) - 3 * (days % 7 > 4) + 2 * np.sin(2 * np.pi * days / 365.25), "D")


@pytest.mark.parametrize(
    ("x", "words"),
    [
        (weekly_and_yearly(1500), "cycles of a week and a year"),
        (dated(fgn(1, 600) + np.arange(600) % 12, "MS"), "a cycle of a year"),
        (dated(fgn(1, 4032) + 4 * (np.arange(4032) % 12 == 0), "5min"), "a cycle of 1 h"),
        (dated(fgn(1, 4000) + 2 * np.sin(2 * np.pi * np.arange(4000) / 31.7)), "a cycle of 1.3 d"),
    ],
    ids=["week and year", "months", "an hourly job", "none of the calendar's"],
)
def test_their_names(x, words):
    assert f"It has {words}, with" in lrdviz.assess(x).findings["cycle"]


STEADY = {name: make for name, (_, make) in (TUNING | HELD_OUT).items() if "cycle" not in name} | {
    f"moving average of {length}": lambda rng, n, length=length: moving_average(rng, n, length)
    for length in (5, 24, 60)
}


@pytest.mark.slow
@pytest.mark.parametrize(("size", "step"), [(600, None), (400, "h"), (4032, "5min")])
def test_false_cycles_are_rare(size, step):
    rng = np.random.default_rng(23)
    traces = [make(rng, size) for make in STEADY.values() for _ in range(3)]
    clean = [not lrdviz.assess(dated(x, step) if step else x).periods for x in traces]
    assert sum(clean) >= at_least(0.98, len(clean))


def test_a_moving_average_has_none():
    rng = np.random.default_rng(24)
    assert sum(not lrdviz.assess(moving_average(rng, 4096, 10)).periods for _ in range(20)) >= 19


def test_a_given_period_reaches_the_warnings():
    x = fgn(1, 3000, 0.7) + 2 * np.sin(2 * np.pi * np.arange(3000) / 1000)
    fit = lrdviz.estimate(x, "whittle", period=1000)
    assert list(fit.findings)[:1] == ["cycle"] and "1,000 samples" in fit.findings["cycle"]
    assert not lrdviz.estimate(x, "whittle", remedies=fit.remedies).warnings


@pytest.mark.filterwarnings("ignore:The data")
def test_the_twin_keeps_a_day_and_a_week():
    data = traffic(np.random.default_rng(25), 0.7, 6, 24)
    made = pd.Series(lrdviz.twin(data).sample(data.size, rng=1, count=30).mean(axis=0), data.index)
    for part in (data.index.hour, data.index.day_of_week):
        assert made.groupby(part).mean().tolist() == pytest.approx(
            data.groupby(part).mean().tolist(), rel=0.1
        )


@pytest.mark.filterwarnings("ignore:The data")
def test_the_twin_keeps_a_week_and_a_year_past_the_data():
    made = lrdviz.twin(weekly_and_yearly(1500)).sample(4000, rng=1, count=30).mean(axis=0)
    days = np.arange(4000)
    cycles = np.column_stack([days % 7 > 4, np.sin(2 * np.pi * days / 365.25), np.ones(4000)])
    assert np.linalg.lstsq(cycles[2000:], made[2000:])[0][:2] == pytest.approx([-3, 2], rel=0.15)
