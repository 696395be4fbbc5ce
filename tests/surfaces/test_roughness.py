import json
import re

import numpy as np
import pandas as pd
import pytest
import scipy
from helpers import assert_mean_agrees, at_least
from hypothesis import given
from hypothesis import strategies as st

from lrdviz.surfaces import SRA, DiamondSquare, Exact, HeightMap, roughness
from lrdviz.surfaces.views import real_ground

MAP = Exact(hurst=0.7).sample(128, rng=1)
Y, X = np.indices(MAP.shape)


def plain_hurst(heights, lags=(1, 2, 4, 8)):
    """Along the rows."""
    squares = [
        np.nanmean((heights[:, 2 * h :] - 2 * heights[:, h:-h] + heights[:, : -2 * h]) ** 2) for h in lags
    ]
    return np.polyfit(np.log(lags), np.log(squares), 1)[0] / 2


def in_8_bits(heights):
    return np.rint(255 * (heights - heights.min()) / np.ptp(heights)).astype(np.uint8)


def covered(found, hurst):
    return sum(each.interval[0] < hurst < each.interval[1] for each in found)


@pytest.mark.slow
@pytest.mark.parametrize("hurst", [0.1, 0.5, 0.95])
@pytest.mark.parametrize(("side", "count"), [(64, 600), (256, 100)])
def test_on_exact_surfaces_it_is_unbiased_and_its_interval_covers(side, count, hurst):
    found = [roughness(each) for each in Exact(hurst=hurst).sample(side, rng=1, count=count)]
    assert_mean_agrees([each.hurst for each in found], hurst, errors=3.5)
    for readings in (found, [each.along_y for each in found]):
        assert at_least(0.95, count) <= covered(readings, hurst) <= scipy.stats.binom.ppf(0.999, count, 0.96)
    assert sum(each.summary.startswith("One H") and not each.warnings for each in found) > 0.95 * count


@pytest.mark.slow
@pytest.mark.parametrize(
    "spoil",
    [
        lambda z, rng: np.where(rng.random(z.shape) < 0.2, np.nan, z),
        lambda z, rng: np.where(np.hypot(X - 50, Y - 50) > 30, -9999, z),
        lambda z, rng: z[:40],
    ],
    ids=["holes", "an island", "a strip"],
)
def test_the_interval_covers_on_part_of_a_map(spoil):
    rng = np.random.default_rng(1)
    found = [roughness(spoil(each, rng)) for each in Exact(hurst=0.7).sample(128, rng, count=150)]
    assert covered(found, 0.7) >= at_least(0.95, 150)


@pytest.mark.slow
@pytest.mark.parametrize(("hurst", "sea"), [(0.1, 0.1), (0.3, 0.5), (0.5, 0.5), (0.9, 0.1)])
def test_a_sea_does_not_lower_h(hurst, sea):
    maps = Exact(hurst=hurst).sample(128, rng=1, count=100)
    found = [roughness(np.maximum(each, np.quantile(each, sea))) for each in maps]
    assert_mean_agrees([each.hurst for each in found], hurst, errors=3.5)
    assert covered(found, hurst) >= at_least(0.95, 100)
    assert sum(each.summary.startswith("One H") for each in found) > 90


def test_a_coast_is_known_by_its_height_and_the_note_says_what_it_added():
    rough = Exact(hurst=0.2).sample(128, rng=1)
    land = np.where(rough > np.median(rough), rough, np.nan)
    found = roughness(land)
    added = float(re.search(r"so (\S+) is added to H", found.notes[-1])[1])
    assert added == pytest.approx(found.hurst - (plain_hurst(land) + plain_hurst(land.T)) / 2, abs=1e-3)
    assert added > 0.01 and roughness(5 - 3 * land).interval == pytest.approx(found.interval)


@given(st.floats(0.01, 0.99), st.floats(0.001, 0.6), st.integers(-90, 90), st.integers(0, 99))
def test_a_flooded_map_reads_the_same_at_any_scale(hurst, sea, power, seed):
    heights = Exact(hurst=hurst).sample(64, rng=seed)
    land = np.where(heights > np.quantile(heights, sea), heights, np.nan)
    assert roughness(land * 10.0**power).interval == pytest.approx(roughness(land).interval, abs=1e-6)


def test_gaps_at_any_height_are_no_coast_whatever_their_shape():
    maps = Exact(hurst=0.1).sample(128, rng=1, count=5)
    for kept in (np.median(MAP) < MAP, np.hypot(X - 50, Y - 50) < 30):
        for each in np.where(kept, maps, np.nan):
            found = roughness(each)
            assert found.hurst == pytest.approx((plain_hurst(each) + plain_hurst(each.T)) / 2, abs=0.002)
            assert "coast" not in str(found)


@pytest.mark.slow
@pytest.mark.parametrize("model", [DiamondSquare(hurst=0.95), SRA(hurst=0.8), SRA(hurst=0.95)], ids=repr)
def test_the_interval_covers_on_a_spiky_surface(model):
    found = [roughness(each) for each in model.sample(64, rng=1, count=300)]
    assert covered(found, model.real_hurst(64)) >= at_least(0.95, 300)
    readings, margins = np.transpose([(each.hurst, each.interval[1] - each.hurst) for each in found])
    assert np.median(margins) < 3 * readings.std()


@pytest.mark.slow
def test_the_interval_widens_where_a_small_part_holds_the_roughness():
    maps = Exact(hurst=0.5).sample(256, rng=1, count=100)
    y, x = np.indices(maps.shape[1:]) - 128
    strength = 0.02 + np.exp(-(x**2 + y**2) / (2 * 40**2))
    found = [roughness(strength * (each - scipy.ndimage.gaussian_filter(each, 24))) for each in maps]
    assert covered(found, np.mean([each.hurst for each in found])) >= at_least(0.92, 100)


def test_real_ground_reads_as_a_plain_fit_does_and_has_no_one_h():
    heights = real_ground().values
    found = roughness(heights, corrected=False)
    assert found.along_x.hurst == pytest.approx(plain_hurst(heights), abs=1e-3)
    assert found.along_y.hurst == pytest.approx(plain_hurst(heights.T), abs=1e-3)
    assert (round(found.hurst, 2), found.dimension, found.holds) == (1.15, 2, None)
    assert ["smooth" in each for each in found.warnings] == [True]
    assert json.loads(json.dumps(found.as_dict(), allow_nan=False))["lags"] == [1, 8]
    lines = str(found).splitlines()
    assert lines[0] == "H changes with the lag:" and len(found.ranges) == 3
    assert [found.ranges[0].lags[0], *(part.lags[1] for part in found.ranges)] == [
        *(part.lags[0] for part in found.ranges),
        32,
    ]
    for part, line in zip(found.ranges, lines[1:], strict=False):
        lags = 2 ** np.arange(*np.log2(part.lags).astype(int) + np.array([0, 1]))
        assert part.hurst == pytest.approx(
            (plain_hurst(heights, lags) + plain_hurst(heights.T, lags)) / 2, abs=0.01
        )
        assert f"{part.lags[0]} to {part.lags[1]} cells: H = {part.hurst:.3f}" in line


@given(st.floats(-50, 50), st.floats(-50, 50), st.floats(-1e6, 1e6), st.integers(-60, 60))
def test_a_tilt_an_offset_and_a_scale_do_no_harm(across, down, offset, power):
    plain, found = roughness(MAP), roughness((MAP + across * X + down * Y + offset) * 10.0**power)
    assert (*found.interval, found.dimension) == pytest.approx((*plain.interval, 3 - plain.hurst), abs=1e-6)
    assert not found.warnings + found.notes


def test_the_axes_are_told_apart():
    smoothed = scipy.ndimage.gaussian_filter1d(MAP, 1, axis=1)
    found, turned = roughness(smoothed), roughness(smoothed.T)
    assert found.along_x.hurst > found.along_y.hurst + 0.2 and "grain" in " ".join(found.warnings)
    assert (found.along_x.interval, found.hurst) == (
        pytest.approx(turned.along_y.interval),
        pytest.approx(turned.hurst),
    )


@pytest.mark.parametrize(
    ("given", "code"),
    [
        (lambda hole: np.where(hole, np.inf, MAP), None),
        (lambda hole: np.ma.masked_where(hole, MAP), None),
        (lambda hole: pd.DataFrame(np.where(hole, -9999, MAP)), None),
        (lambda hole: np.where(hole, -999, 30 * (MAP - MAP.min())), None),
        (lambda hole: np.where(hole, MAP.min() - 1, MAP), None),
        (lambda hole: np.where(hole, 1e30, MAP), None),
        (lambda hole: HeightMap(np.where(hole, -9999, MAP), cell_size=(30, 30)), None),
        (lambda hole: np.where(hole, 0.1, MAP).astype(np.float32), 0.1),
        (lambda hole: np.where(hole, np.finfo(np.float32).min, MAP), -3.40282e38),
    ],
)
def test_cells_with_no_data_are_left_out(given, code):
    hole = np.hypot(X - 40, Y - 70) < 25
    found = roughness(given(hole), no_data=code)
    assert found.hurst == pytest.approx(roughness(np.where(hole, np.nan, MAP)).hurst, abs=1e-5)
    assert f"{hole.sum():,} cells with no data" in found.notes[-1]


def test_a_code_that_is_not_guessed_gets_a_warning_whose_advice_works():
    spoilt = np.where(np.hypot(X - 100, Y - 70) < 8, 140, MAP + 2 * X)
    assert "name that code" in " ".join(roughness(spoilt).warnings)
    found = roughness(spoilt, no_data=140)
    assert covered([found], 0.7) and not found.warnings
    assert not roughness(np.where(X < 9, -9999, MAP), no_data=np.nan, corrected=False).notes


@pytest.mark.slow
def test_rounding_is_taken_out_at_the_same_lags():
    rounded = [in_8_bits(each) for each in Exact(hurst=0.8).sample(512, rng=1, count=30)]
    kept, found = [roughness(each, corrected=False) for each in rounded], list(map(roughness, rounded))
    assert np.mean([each.hurst for each in kept]) < 0.74 and covered(found, 0.8) >= at_least(0.95, 30)
    assert_mean_agrees([each.hurst for each in found], 0.8, errors=3.5)
    for plain, each in zip(kept, found, strict=True):
        said = re.search(r"steps of 1, so (\S+) is added", each.notes[0])[1]
        assert each.lags == (1, 8) and float(said) == pytest.approx(each.hurst - plain.hurst, abs=0.001)


def test_rounding_is_seen_through_a_scale_and_a_tilt():
    levels = np.rint(MAP)
    found = roughness((levels / 255 + 0.001 * X).astype(np.float32))
    assert "steps of 0.0039" in found.notes[0] and found.hurst == pytest.approx(
        roughness(MAP).hurst, abs=0.01
    )


def test_a_plain_in_terraces_beside_hills_loses_no_more_than_rounding_added():
    maps = Exact(hurst=0.7).sample(128, rng=1, count=10)
    for heights in (maps - maps.mean(axis=(1, 2), keepdims=True)) * (0.05 + np.maximum(X - 64, 0) / 64):
        found = roughness(np.rint(heights + 0.3), no_data=np.nan)
        assert covered([found], roughness(heights).hurst) and found.lags == (1, 8)


def test_terraces_that_hide_the_finest_lags_are_named_and_the_advice_works():
    terraces = np.rint(Exact(hurst=0.95).sample(512, rng=1) / 12)
    found, asked = (roughness(terraces, lags, no_data=np.nan) for lags in (None, (1, 8)))
    assert found.lags[0] > 1 and "terraces" in found.warnings[0] and covered([found], 0.95)
    assert "Use lags {} to {}".format(*found.lags) in asked.warnings[0]


def test_the_rms_height_is_about_the_mean_and_about_the_best_plane():
    heights = np.where(X + Y < 60, np.nan, MAP + 0.3 * X)
    known = ~np.isnan(heights)
    _, [rest], *_ = np.linalg.lstsq(np.column_stack([X[known], Y[known], known[known]]), heights[known])
    found = roughness(heights)
    assert (found.rms_height, found.rms_levelled) == pytest.approx(
        (np.nanstd(heights), np.sqrt(rest / known.sum()))
    )


@pytest.mark.parametrize(("across", "down"), [(1, 2), (3, 2)])
def test_cells_that_are_not_square_make_no_grain(across, down):
    noise = np.random.default_rng(1).normal(size=(600, 600))
    hills = scipy.ndimage.gaussian_filter(noise, 5)[::down, ::across]  # Their H falls with the lag.
    assert "grain" in " ".join(roughness(hills).warnings)
    found = roughness(HeightMap(hills, cell_size=(10 * across, 10 * down)))
    assert "grain" not in " ".join(found.warnings) and covered([found.along_x], found.along_y.hurst)
    cell = 10 * max(across, down)
    assert found.ranges[0].metres[0] == cell and f"lags 1 to 8, or {cell} m to {8 * cell} m" in str(found)


@pytest.mark.slow
def test_the_interval_covers_where_cells_are_not_square():
    maps = Exact(hurst=0.7).sample(256, rng=1, count=100)
    found = [roughness(HeightMap(each[::2, ::3], cell_size=(3, 2))) for each in maps]
    assert_mean_agrees([each.hurst for each in found], 0.7, errors=3.5)
    assert covered(found, 0.7) >= at_least(0.95, 100)


def test_cells_too_long_to_match_the_axes_get_a_warning():
    found = roughness(HeightMap(MAP[:40], cell_size=(1, 100)))
    assert "own distances" in found.warnings[0] and found.cell_size is None
    with pytest.raises(ValueError, match="cell_size"):
        HeightMap(MAP, cell_size=(1, -1))


def test_with_only_two_lags_it_does_not_say_that_the_slope_changes():
    assert roughness(np.where(X % 64 < 6, MAP, np.nan)).summary.startswith("One H holds from 1 to 2 cells")


def test_it_finds_the_lags_over_which_one_h_holds():
    noisy = roughness(Exact().sample(512, rng=1) + np.random.default_rng(1).normal(0, 0.3, (512, 512)))
    assert (
        noisy.holds.lags[0] >= 4 and covered([noisy.holds], 0.8) and "changes with the lag" in noisy.summary
    )
    found = roughness(DiamondSquare().sample(512, rng=1))
    assert found.holds.lags[0] >= 4 and covered(
        [found.holds], DiamondSquare().real_hurst(512, found.holds.lags)
    )


@pytest.mark.parametrize(
    ("heights", "lags", "message"),
    [
        (MAP[:31], None, "too small"),
        (MAP[0], None, "rows and columns"),
        (np.array([MAP] * 5), None, "rows and columns"),
        (np.dstack([MAP, MAP, MAP + 1]), None, "colour picture"),
        (np.dstack([MAP, MAP]), None, "several bands"),
        (np.broadcast_to(0.0, (5000, 4000)), None, "the limit is 16,785,409 cells"),
        (0.3 * X - 0.7 * Y + 5, None, "a plane"),
        (np.tile(MAP[0], (64, 1)), None, "straight along y"),
        (np.full((64, 64), np.nan), None, "Too few cells"),
        (np.where((X + Y) % 2, MAP, np.nan), None, "Too few cells"),
        (MAP * 1e200, None, "Scale them"),
        (MAP + 1j, None, "real numbers"),
        ("map.png", None, "read_heights"),
        (MAP, (8, 64), "lags of up to 32"),
        (MAP, (8, 2), "the lower first"),
        (MAP, 4, "powers of two"),
    ],
)
def test_bad_input_is_refused_with_its_cause(heights, lags, message):
    with pytest.raises(ValueError, match=message):
        roughness(heights, lags)
