"""Every step is played through its control, to see that it shows what its task and its prediction promise.

Each promise is checked in the data, and as a share of the plot's frame, since a student must see it.
A frame is about 450 pixels high on a projector, so 0.03 of it is a gap of 13 pixels.
"""

from itertools import pairwise

import numpy as np
import pytest
import scipy
from played import DRAWS, STEPS, play

import lrdviz

TASKS, PREDICTIONS = {}, {}
# The controls that change what an axis measures. Every other axis must stay still.
NEW_QUANTITIES = {
    "false-memory.3": "trace",
    "stock.1": "trace",
    "stock.2": "trace",
    "stock.3": "trace",
    "embedding.1": "sketch",
    "landscape.5": "relief",
}


def checks(table, *names):
    def register(check):
        table.update(dict.fromkeys(names, check))
        return check

    return register


def task(*names):
    """A task's check gets the screen at each value of the control."""
    return checks(TASKS, *names)


def prediction(*names):
    """A prediction's check gets the step's opening screen and the other screens, and returns the answer."""
    return checks(PREDICTIONS, *names)


def rising(values):
    return all(one < other for one, other in pairwise(values))


def falling(values):
    return rising(list(values)[::-1])


def each(screens, measure):
    return np.array([measure(screen) for screen in screens.values()])


def ends(screens):
    first, *_, last = screens.values()
    return first, last


def whittle(screen):
    return screen.number("Whittle, all scales")


def fitted_hurst(screen):
    return 1 + screen["variance_time"].slope("fit") / 2


def gap(plot, one, other, x):
    return plot.height(one, x) - plot.height(other, x)


# Bursts that do not average out


def swing(screen, letter):
    return np.ptp(screen["traces"].heights(f"trace {letter}"))


def reach_of_values(screen, letter):
    plot = screen["traces"]
    return np.ptp(np.concatenate([plot.heights(f"{kind} {letter}") for kind in ("envelope", "trace")]))


@task("bursts.1")
def b_becomes_as_flat_as_a(screens):
    swings = each(screens, lambda screen: swing(screen, "B"))
    assert rising(swings) and swings[-1] > 0.1
    assert swings[0] == pytest.approx(swing(screens["0.5"], "A")) and swings[0] < 0.03


@task("bursts.2")
def a_shrinks_faster_than_b(screens):
    a, b = (each(screens, lambda screen, letter=letter: reach_of_values(screen, letter)) for letter in "AB")
    assert falling(a) and falling(b) and min(a[0], b[0]) > 0.35
    assert b[-1] > max(10 * a[-1], 0.03)
    for size, screen in zip(4 ** np.arange(7), screens.values(), strict=True):
        kept = [screen.number(f"Spread that {letter} keeps") for letter in "AB"]
        assert kept == pytest.approx([100 * size**-0.5, 100 * size**-0.1], abs=0.5)


@prediction("bursts.2")
def b_keeps_over_half(opening, screens):
    assert opening.number("B keeps") > 50 and swing(opening, "B") > max(5 * swing(opening, "A"), 0.1)
    return "over half"


@task("bursts.3")
def the_two_sides_grow_alike(screens):
    def top_row(screen, side):
        heights = screen[side].heights("row 0")
        return np.ptp(heights[: heights.size // 2])

    ratios = each(screens, lambda screen: top_row(screen, "shuffled") / top_row(screen, "means"))
    assert 0.7 < ratios[0] < 1.4 and ratios[-1] < 0.15 and top_row(screens["0.95"], "means") > 0.12
    low = screens["0.5"]
    assert low.number("samples:") == pytest.approx(low.number("once shuffled:"), abs=1)


@task("bursts.4")
def the_line_steepens(screens):
    for hurst, screen in screens.items():
        assert screen.number("Slope of the theory") == pytest.approx(2 * float(hurst) - 2)
    steep, gentle = (screens[hurst]["variance_time"].rise("curve 1") for hurst in ("0.5", "0.9"))
    assert (
        steep / gentle == pytest.approx(5) and steep < -0.7
    )  # five times the slope looks five times as steep


@task("bursts.5")
def the_spectrum_flattens_and_the_correlation_dies(screens):
    falls = each(screens, lambda screen: -screen["periodogram"].rise("curve 1"))
    left = each(screens, lambda screen: screen["acf"].height("curve 1", 100))
    assert rising(falls) and falls[0] < 0.12 and falls[-1] > 0.7
    assert rising(left) and left[-1] - left[0] > 0.5


# Chance or fault?


def band(plot):
    """The lower and the upper edge, at each block size."""
    upper, lower = np.split(plot.layer("chance")["y"], 2)
    return lower[::-1], upper


@task("chance.1")
def one_in_ten_leaves_the_band(screens):
    def outside(screen):
        (low, high), dots = band(screen["variance_time"]), screen["variance_time"].layer("curve 0")["y"]
        return (dots < low) | (dots > high)

    left = each(screens, outside)
    assert left.any() and left.sum(axis=0).max() <= scipy.stats.binom.ppf(0.999, DRAWS, 0.1)
    assert np.ptp(each(screens, lambda screen: screen["variance_time"].heights("curve 0")[-1])) > 0.4


def widening(screens):
    def width(screen):
        return np.diff(screen["variance_time"].up([edge[0] for edge in band(screen["variance_time"])]))[0]

    short, long = screens["65,536"], screens["1,048,576"]
    assert width(long) > 0.03 and 1.5 < width(short) / width(long) < 2
    return short.number("smallest block") / long.number("smallest block")


@task("chance.2")
def the_band_is_not_twice_as_wide(screens):
    assert 1.5 < widening(screens) < 2 and falling(
        each(screens, lambda screen: screen.number("smallest block"))
    )


@prediction("chance.2")
def more_samples_narrow_it_less(opening, screens):
    assert widening(screens) < 4 / 2
    return "narrow it less"


@task("chance.3")
def no_new_trace_mends_it(screens):
    assert np.abs(each(screens, whittle) - 0.82).max() < 0.02
    assert each(screens, lambda screen: gap(screen["periodogram"], "curve 0", "fGn", 0.4)).min() > 0.025


# False long memory


@task("false-memory.1")
def only_fgn_keeps_to_one_line(screens):
    def bend(screen):
        x, y = screen["variance_time"].curve("curve 0")
        return np.ptp(y - np.polyval(np.polyfit(x, y, 1), x))

    fgn, *traps = each(screens, bend)
    assert fgn < 0.07 and min(traps) > 0.09
    assert each(screens, fitted_hurst).min() > 0.7  # Yet each reads as long memory.


@task("false-memory.2")
def fgn_keeps_climbing(screens):
    def climb(screen):
        x, y = screen["periodogram"].curve("curve 0")
        return -np.polyfit(x[x < 0.6], y[x < 0.6], 1)[0] * 0.6

    fgn, short = ends(screens)
    assert climb(fgn) > 0.2 and climb(short) < 0.02
    assert fgn.number("local Whittle") > 0.7 and short.number("local Whittle") < 0.55


@task("false-memory.3", "stock.1", "stock.2")
def the_returns_have_a_flat_spectrum(screens):
    price, returns = (screen["periodogram"] for screen in ends(screens))
    assert np.ptp(ends(screens)[0]["trace"].heights("trace 0")) > 0.8  # The forecast takes none of its room.
    assert price.slope("curve 0") < -1.5 and abs(returns.slope("curve 0")) < 0.15
    assert price.rise("curve 0") < -0.45 and abs(returns.rise("curve 0")) < 0.04


# Why H matters for a queue


def buffer(screen, curve="all"):
    return screen["tail"].crossing(curve, 0.01)


@task("queue.1")
def the_buffer_grows(screens):
    buffers = each(screens, buffer)
    assert buffers == pytest.approx(each(screens, lambda screen: screen.number("Buffer needed")), rel=0.05)
    assert rising(buffers) and np.ptp(screens["0.7"]["tail"].across(buffers)) > 0.3


@task("queue.2")
def a_little_less_load_saves_much_buffer(screens):
    the_buffer_grows(screens)
    less, usual = buffer(screens["0.6"]), buffer(screens["0.7"])
    assert less < 0.5 * usual and np.ptp(screens["0.7"]["tail"].across([less, usual])) > 0.07


@prediction("queue.2")
def it_needs_over_ten_times_the_buffer(opening, screens):
    without = lrdviz.size_buffer(lrdviz.Circulant(hurst=0.5, marginal="exponential"), 8192, 0.7, rng=2).buffer
    assert (
        buffer(opening) > 10 * without and np.ptp(opening["tail"].across([without, buffer(opening)])) > 0.25
    )
    return "over ten times as much"


@task("queue.3")
def one_trace_jumps_and_all_of_them_stay(screens):
    own = each(screens, lambda screen: buffer(screen, "own"))
    assert own.max() > 4 * own.min() and np.ptp(screens[0]["tail"].across(own)) > 0.15
    assert np.ptp(screens[0]["tail"].across(each(screens, buffer))) < 0.005


# The RMD terrace, and the seams


def step_in_the_middle(plot, block=1):
    """How much more two blocks share within a half than across the middle, as a share of the colours."""
    return plot.shade(plot.image[15 - block, 15] - plot.image[15, 16])


@task("terrace.1")
def the_terraces_grow(screens):
    def levels(screen):
        return np.unique(screen["covariance so far"].image.round(4))

    assert list(each(screens, lambda screen: levels(screen).size)) == [1, 2, 3, 4, 5, 6]
    assert screens["6"]["covariance so far"].shade(np.diff(levels(screens["6"]))).min() > 0.05


@task("terrace.2")
def the_drop_is_smaller_within_a_half(screens):
    assert list(screens) == [str(row) for row in range(32)]
    drops = [-np.diff(screens[str(row)]["row"].heights("own"))[row] for row in range(31)]
    assert drops[15] > np.delete(drops, 15).max() + 0.04 and drops[15] > 2 * drops[14]
    exact = lrdviz.RMD(hurst=0.9, m=0, n=1).covariance_matrix(32)
    for row in range(31):
        assert screens[str(row)].number(f"and {row + 1} ") == pytest.approx(exact[row, row + 1], abs=0.005)


@task("terrace.3")
def the_terraces_return_only_at_zero(screens):
    none, *some = each(screens, lambda screen: step_in_the_middle(screen["covariance so far"], block=2))
    assert none > 0.1 and np.abs(some).max() < 0.015


@task("terrace.4")
def the_error_fades_but_stays(screens):
    errors = each(screens, lambda screen: np.abs(screen["covariance"].image).max())
    assert errors == pytest.approx(each(screens, lambda screen: screen.number("Largest error")), abs=5e-4)
    assert falling(errors) and screens["4"]["covariance"].shade(errors[0] - errors[-1]) > 0.12
    with_more_parents = lrdviz.RMD(hurst=0.9, m=32, n=16).covariance_matrix(32)
    assert (
        errors[-1]
        > 0.01
        > np.abs(with_more_parents - lrdviz.Circulant(hurst=0.9).covariance_matrix(32)).max()
    )


@task("seams.1")
def the_orange_line_returns_to_the_grey(screens):
    gaps = each(screens, lambda screen: gap(screen["periodogram"], "curve 1", "fGn", 0.45))
    assert rising(gaps) and abs(gaps[0]) < 0.001 and gaps[-2] > 0.03


@task("seams.2")
def each_shake_cuts_more_seams(screens):
    def seams(screen):
        plot = screen["covariance so far"]
        return np.sum(plot.shade(np.diag(plot.image)[:-1] - np.diag(plot.image, 1)) > 0.1)

    assert list(each(screens, seams)) == [0, 0, 1, 1, 3, 3, 7, 7, 15, 15, 31]


@task("seams.3")
def the_reading_meets_the_target(screens):
    misses = np.array(list(screens), float) - each(screens, whittle)
    assert rising(misses) and abs(misses[0]) < 0.006 and misses[-1] > 0.07
    low, high = (gap(screens[hurst]["periodogram"], "curve 1", "fGn", 0.45) for hurst in ("0.5", "0.9"))
    assert abs(low) < 0.005 and high > 0.03


@task("seams.4")
def the_dip_is_deepest_in_the_middle(screens):
    dips = each(screens, lambda screen: screen["row"].up(0) - screen["row"].heights("own").min())
    assert sorted(np.argsort(dips)[-2:]) == [15, 16] and dips[15] > 0.25 and dips[0] < 0.01


@prediction("seams.4")
def its_samples_are_related(opening, screens):
    assert abs(whittle(opening) - 0.5) < 0.006 and opening.number("and 16") < -0.4
    assert step_in_the_middle(opening["covariance"]) > 0.25
    return "no"


# Micropulses


def pulses(screen):
    """The starts, the peaks and the ends that are in view, and the heights at those."""
    sides = screen["sketch"].layer(list(screen["sketch"].chart.layers)[-2])
    (starts, peaks), (_, stops) = np.split(sides["x0"], 2), np.split(sides["x1"], 2)
    return starts, peaks, stops, np.append(sides["y0"], sides["y1"])


@task("micropulses.1")
def a_few_pulses_are_wider_than_the_trace(screens):
    starts, _, stops, _ = pulses(screens["1"])
    assert np.sum((starts == 0) & (stops == 32)) >= 2
    assert rising(each(screens, lambda screen: pulses(screen)[0].size))
    heights = each(screens, lambda screen: np.ptp(screen["sketch"].up(pulses(screen)[-1])))
    assert falling(heights) and heights[0] > 0.7 and heights[-1] > 0.08


@task("micropulses.2")
def the_histogram_turns_into_a_bell(screens):
    def off_a_bell(screen):
        plot = screen["histogram"]
        bars, values = plot.layer("bars"), screen.frame.settings.trace()
        low, high = scipy.stats.norm.cdf([bars["bottom"], bars["top"]], values.mean(), values.std())
        return np.abs(plot.across(bars["right"]) - plot.across(100 * (high - low))).max()

    bell, peaked = ends(screens)
    assert off_a_bell(bell) < 0.02 and off_a_bell(peaked) > 0.4
    assert bell["histogram"].across(bell["histogram"].layer("bars")["right"]).max() > 0.12


@task("micropulses.3")
def filling_restores_the_variance(screens):
    bare, filled = (gap(screen["variance_time"], "fGn", "curve 0", 1) for screen in ends(screens))
    assert bare > 0.04 and abs(filled) < 0.005 and screens["on"].number("Variance kept") == 100
    assert abs(whittle(screens["on"]) - 0.2) < 0.03 < whittle(screens["off"]) - 0.2


@task("micropulses.4")
def only_the_diagonal_is_left(screens):
    endless, short = (screen["covariance"] for screen in ends(screens))
    assert np.abs(np.triu(endless.image, 2)).max() < 1e-4 and endless.shade(-endless.image[0, 0]) > 0.15
    assert short.shade(-short.image).min() > 0.15


# Perlin noise


@task("perlin.1")
def each_octave_brings_the_sum_nearer_its_end(screens):
    def left(screen):
        return np.std(screen["so far"].heights("so far") - screen["so far"].heights("final"))

    assert falling(each(screens, left)) and left(screens["1"]) > 0.12 and left(screens["6"]) == 0
    assert list(each(screens, lambda screen: screen["sketch"].layer("its knots")["x"].size)) == [
        4 * 2**octave for octave in range(6)
    ]


def bend(plot):
    """The block size from which the theory falls nearly as it does with no memory."""
    x, y = (np.log(plot.layer("curve 1")[key]) for key in "xy")
    slopes = np.diff(y) / np.diff(x)
    return np.exp(np.interp(0.75, np.maximum.accumulate(-slopes), (x[1:] + x[:-1]) / 2))


@task("perlin.2")
def the_bend_moves_with_the_reach(screens):
    bends = each(screens, lambda screen: bend(screen["variance_time"]))
    ratios = bends / each(screens, lambda screen: screen.number("Reach"))
    assert rising(bends) and 0.7 < ratios.min() < ratios.max() < 3
    assert np.ptp(screens["6"]["variance_time"].across(bends)) > 0.45


@prediction("perlin.2")
def the_memory_ends(opening, screens):
    plot = opening["variance_time"]
    assert (
        plot.slope("curve 1", 1000) == pytest.approx(-1, abs=0.01)
        and gap(plot, "fGn", "curve 1", 4000) > 0.15
    )
    return "no"


@task("perlin.3")
def the_fall_moves_to_the_right(screens):
    places = each(
        screens, lambda screen: screen["by_scale"].across(screen["by_scale"].crossing("curve 0", 0.65))
    )
    assert np.diff(places).min() > 0.08


@task("perlin.4")
def the_wave_shrinks_but_never_goes(screens):
    single, matched = (
        each(screens, lambda screen, curve=curve: np.ptp(screen["by_scale"].heights(curve)))
        for curve in ("curve 0", "curve 1")
    )
    assert single[0] > 0.1 and 0.05 < single[-1] < 0.7 * single[0] and matched.max() < 0.01
    low, high = (screen.number("miss of one persistence") for screen in ends(screens))
    assert 0.02 < high < 0.6 * low


def grain(plot):
    """The mean difference between neighbouring cells, over the spread of them all."""
    cells = plot.image.astype(float)
    return np.abs(np.diff(cells)).mean() / cells.std()


@task("perlin.5")
def the_map_roughens_and_the_gap_grows(screens):
    gaps = each(screens, lambda screen: gap(screen["by_scale"], "curve 1", "curve 0", 1.5))
    grains = each(screens, lambda screen: grain(screen["noise"]))
    assert falling(gaps) and gaps[0] - gaps[-1] > 0.25 and falling(grains) and grains[0] > 5 * grains[-1]
    assert falling(
        each(screens, lambda screen: screen.number("textbook's gives") - screen.number("gain gives"))
    )


# Circulant embedding, the marginals and the kink


@task("embedding.1")
def the_waves_add_up_to_a_trace(screens):
    plot = screens["5"]["sketch"]
    model = screens["5"].frame.settings.model
    assert plot.layer("kept")["y"] + model.mean == pytest.approx(model.sample(32, rng=1), abs=1e-5)
    assert np.ptp(plot.heights("kept")) > 0.6


def red_width(screen):
    places = screen["sketch"].curve("negative")[0]
    return np.ptp(places) if places.size else 0


def is_a_covariance(screen):
    return np.linalg.eigvalsh(scipy.linalg.toeplitz(screen.frame.settings.model.target_acf(33)))[0] > 0


@task("embedding.2", "kink.3")
def the_red_goes(screens):
    widths = each(screens, red_width)
    assert widths.min() == 0 and widths.max() > 0.12
    assert list(widths == 0) == list(each(screens, is_a_covariance))  # Red means that no trace has it.
    assert widths[-1 if "on" in screens else 0] == 0


@task("marginals.1")
def the_swells_stay_and_the_histograms_differ(screens):
    lines = each(screens, lambda screen: screen["trace"].heights("trace 0"))
    assert len(lines) == 6 and np.corrcoef(lines)[0].min() > 0.85 and np.ptp(lines, axis=1).min() > 0.18
    traces = each(screens, lambda screen: screen.frame.settings.trace())
    assert each(screens, lambda screen: screen.number("below zero")) == pytest.approx(
        100 * np.mean(traces < 0, axis=1), abs=0.7
    )
    for one, other in pairwise(screens.values()):
        tallest = [
            each["histogram"].across(each["histogram"].layer("bars")["right"]).max() for each in (one, other)
        ]
        assert np.ptp(tallest) > 0.05


@task("marginals.2")
def the_more_lopsided_the_wider_the_gap(screens):
    gaps = each(screens, lambda screen: gap(screen["prewarping"], "gaussian", "target", 10))
    assert rising(each(screens, lambda screen: scipy.stats.skew(screen.frame.settings.trace())))
    assert rising(gaps) and gaps[0] < 0.02 and gaps[-1] > 0.14
    assert rising(each(screens, lambda screen: screen.number("Head start")))


@task("marginals.3")
def the_dots_jump(screens):
    assert np.ptp(each(screens, lambda screen: screen["variance_time"].heights("curve 0")[0])) > 0.25
    variances = each(screens, lambda screen: screen.frame.settings.trace().var())
    assert variances.max() > 10 * variances.min()


@task("kink.1")
def the_line_tilts(screens):
    hursts = each(screens, fitted_hurst)
    # The reading allows for the sample's own mean, which the drawn line does not.
    assert hursts == pytest.approx(each(screens, lambda screen: screen.number("8 to 256")), abs=0.025)
    falls = each(screens, lambda screen: -screen["variance_time"].rise("fit"))
    assert rising(hursts) and np.ptp(hursts) > 0.25 and falls[0] - falls[-1] > 0.15


@task("kink.2")
def the_line_levels_and_whittle_stays(screens):
    def steepness(screen):
        plot = screen["variance_time"]
        return -plot.rise("fit") / np.ptp(plot.curve("fit")[0])

    fine, coarse = ends(screens)
    assert fitted_hurst(fine) > 0.9 and fitted_hurst(coarse) < 0.6 and np.ptp(each(screens, whittle)) == 0
    assert steepness(coarse) > 4 * steepness(fine) and coarse["variance_time"].rise("fit") < -0.2


# Long memory from short ones


def waviness(screen, last):
    """How far the theory's correlation swings about fGn's, up to this lag."""
    return np.ptp(gap(screen["acf"], "curve 1", "fGn", np.geomspace(2, last, 100)))


@task("short-memories.1")
def the_shoulders_flatten(screens):
    few, many = ends(screens)
    gaps = gap(few["acf"], "curve 1", "fGn", np.geomspace(1, 16000, 200))
    shoulders, _ = scipy.signal.find_peaks(gaps, prominence=0.04)
    assert shoulders.size == 2 and gaps[-1] < -0.3  # The third term has forgotten by the first lag.
    assert waviness(few, 500) > 0.09 and waviness(many, 500) < 0.015


@task("short-memories.2")
def whittle_stays_just_below(screens):
    readings = each(screens, whittle)
    assert np.mean(readings < 0.8) > 0.9 and readings.min() > 0.78
    assert np.ptp(each(screens, lambda screen: screen["acf"].height("curve 0", 1000))) > 0.15


@prediction("short-memories.2")
def eight_terms_look_like_fgn(opening, screens):
    theory, fgn = (opening["acf"].layer(name)["y"] for name in ("curve 1", "fGn"))
    assert waviness(opening, 10_000) < 0.02 and np.abs(theory / fgn - 1).max() < 0.1
    return "yes"


@task("short-memories.3")
def the_bend_leaves_the_plot(screens):
    gaps = each(screens, lambda screen: gap(screen["variance_time"], "fGn", "curve 1", 16384))
    assert falling(gaps[:4]) and gaps[0] > 0.25 and np.abs(gaps[-2:]).max() < 0.01
    assert screens["16"]["variance_time"].slope("curve 1", 2000) == pytest.approx(-1, abs=0.02)


# A share price


@task("stock.3")
def the_climb_goes_with_the_signs(screens):
    signed, sizes = ends(screens)
    assert abs(signed["periodogram"].rise("curve 0")) < 0.12 and sizes["periodogram"].rise("curve 0") < -0.4
    assert (signed.number("Measured H"), sizes.number("Measured H")) == (0.5, 0.59)


@prediction("stock.3")
def the_sizes_have_memory(opening, screens):
    assert opening.frame.assessment.verdict == "yes" and opening["periodogram"].rise("curve 0") < -0.4
    return "yes"


@task("stock.4")
def the_spikes_go_and_the_busy_years_stay(screens):
    def top(screen):
        return max(screen["trace"].heights(name).max(initial=0) for name in ("envelope 0", "trace 0"))

    def busy(screen):
        plot = screen["trace"]
        days, heights = plot.layer("trace 0")["x"], plot.heights("trace 0")
        return heights[(days > 1200) & (days < 2200)].mean() - heights[days < 1000].mean()

    daily, monthly = ends(screens)
    assert top(daily) - top(monthly) > 0.5 and each(screens, busy).min() > 0.15
    assert daily.frame.trace.values.min() > 10**5 and daily["trace"].ylim[1] > 10**7


# Landscapes


def structure_hurst(screen, curve="theory"):
    return screen["structure"].slope(curve, 1, 8) / 2


@task("landscape.1")
def the_hills_wear_down(screens):
    hills = each(screens, lambda screen: np.ptp(screen["profile"].heights("profile")))
    assert hills[-2] > 0.35 and hills[0] < 0.1
    assert falling(each(screens, lambda screen: grain(screen["relief"]))[:-1])


@task("landscape.2")
def the_line_flattens(screens):
    assert each(screens, structure_hurst) == pytest.approx([0.2, 0.5, 0.8], abs=0.001)
    rises = each(screens, lambda screen: screen["structure"].rise("sample"))
    assert rises[0] < 0.25 and rises[-1] > 0.8


@task("landscape.3")
def the_fourier_filter_errs_the_other_way(screens):
    exact, diamond, fourier = each(screens, lambda screen: gap(screen["structure"], "theory", "target", 8))
    assert abs(exact) < 0.001 and diamond < -0.07 and fourier > 0.03
    assert structure_hurst(ends(screens)[1]) > 0.85


@prediction("landscape.3")
def the_quick_method_is_rougher(opening, screens):
    assert (
        structure_hurst(opening, "sample") < 0.7 and gap(opening["structure"], "sample", "target", 8) < -0.07
    )
    return "rougher"


@task("landscape.4")
def the_exact_surface_has_no_grid(screens):
    exact, diamond, sra = each(
        screens, lambda screen: screen["curvature"].shade(np.ptp(screen["curvature"].image))
    )
    assert exact < 0.3 and min(diamond, sra) > 0.75


@task("landscape.5")
def the_exact_dots_lie_on_one_line(screens):
    def bow(screen):
        x, y = screen["structure"].curve("sample")
        return np.ptp(y - np.polyval(np.polyfit(x, y, 1), x))

    real, exact = ends(screens)
    assert bow(real) > 0.1 and bow(exact) < 0.03
    assert real["structure"].slope("sample", 16) < 1 < 2 < real["structure"].slope("sample", 1, 4)


# A trend that is not there


def climb(screen, name="least squares"):
    heights = screen["trace"].heights(name)
    return heights[-1] - heights[0]


@task("false-trend.1")
def the_noise_goes_and_the_climb_stays(screens):
    spreads = each(screens, lambda screen: np.ptp(screen["trace"].heights("trace 0")))
    assert falling(spreads) and spreads[0] - spreads[-1] > 0.35
    assert np.ptp(each(screens, climb)) < 1e-6 and climb(screens["64"]) > 0.25
    assert np.diff(screens["256"]["trace"].layer("least squares")["y"]) == pytest.approx(1.28, abs=0.01)


@task("false-trend.2")
def two_stretches_rise_and_two_fall(screens):
    _whole, *stretches = each(screens, climb)
    assert sorted(np.sign(stretches)) == [-1, -1, 1, 1] and np.abs(stretches).min() > 0.08
    assert all("may be chance" in screen.words for screen in screens.values())


@prediction("false-trend.2")
def the_rise_is_within_chance(opening, screens):
    low, high = opening.frame.assessment.trend.interval
    assert low < 0 < high and "may be chance" in opening.words and climb(opening) > 0.25
    return "no"


@task("false-trend.3")
def the_false_trends_fan_is_wider_and_level(screens):
    real, false = ends(screens)
    narrow, wide = (np.ptp(screen["trace"].heights("fan")) for screen in (real, false))
    assert (
        wide > 0.5
        and wide > 2 * narrow
        and climb(real, "ahead") > 0.04
        and abs(climb(false, "ahead")) < 0.015
    )
    assert np.ptp(real["trace"].layer("ahead")["y"]) == pytest.approx(2 / 8, abs=0.05)  # over an eighth


# What holds for every step


def points_of(plot):
    """The places of all that a plot draws, but for its shading, its mark and its level lines."""
    drawn = [
        layer.columns
        for name, layer in plot.chart.layers.items()
        if not (layer.backdrop or name in ("mark", "goal", "target") or layer.label == "fGn")
    ]
    pairs = ("x", "y"), ("x0", "y0"), ("x1", "y1"), ("left", "bottom"), ("right", "top")
    x, y = np.hstack([(columns[x], columns[y]) for columns in drawn for x, y in pairs if x in columns])
    return plot.across(x), plot.up(y)


def is_empty(plot):
    if plot.chart.colours:  # A construction's first heatmap is one shade, which is then well above zero.
        return plot.shade(np.ptp([*plot.image.ravel(), 0])) < 0.08
    x, y = points_of(plot)
    inside = (np.abs(x - 0.5) <= 0.5) & (np.abs(y - 0.5) <= 0.5)
    return inside.mean() < 0.5 or max(np.ptp(x[inside]), np.ptp(y[inside])) < 0.25


def marks_something(plot):
    if plot.chart.colours:
        return True
    (x, y), (sides, heights) = points_of(plot), plot.curve("mark")
    return np.any((sides.min() <= x) & (x <= sides.max()) & (heights.min() <= y) & (y <= heights.max()))


def scales(plot):
    """Block means leave out a trace's last few samples, which moves its end by a pixel or two."""
    return (
        [f"{end:.2g}" for end in plot.xlim],
        plot.ylim,
        plot.chart.colours and plot.chart.colours.limits,
        plot.chart.row_height,
    )


def test_every_task_and_every_prediction_has_its_check():
    assert TASKS.keys() == STEPS.keys()
    assert PREDICTIONS.keys() == {name for name, step in STEPS.items() if step.prediction}


@pytest.mark.slow
@pytest.mark.parametrize("name", STEPS)
def test_a_step_shows_what_it_says_at_every_value(visitor, name):
    step, (opening, screens) = STEPS[name], play(visitor, name)
    TASKS[name](screens)
    if step.prediction:
        assert PREDICTIONS[name](opening, screens) == step.prediction.answer
    assert marks_something(opening[step.focus.mark.plot])
    for plot in step.focus.plots:
        assert not [value for value, screen in screens.items() if is_empty(screen[plot])]
        moved = [value for value, screen in screens.items() if scales(screen[plot]) != scales(opening[plot])]
        if step.control == "seed":  # The axes are fitted to 12 seeds, and widen for a trace that passes them.
            assert len(moved) <= DRAWS / 6
        elif name == "landscape.5" and plot == "structure":
            assert opening[plot].ylim == ends(screens)[1][plot].ylim
        else:
            assert not moved or NEW_QUANTITIES.get(name) == plot
