"""A scanner's faults are found, named and taken out. A clean map is left as it is."""

import numpy as np
import pytest
from helpers import assert_mean_agrees, at_least

from lrdviz.cli import main
from lrdviz.surfaces import DiamondSquare, Exact, roughness
from lrdviz.surfaces.views import real_ground

SIDE = 96
Y, X = np.indices((SIDE, SIDE)) - 40


def scarred(heights, rng, width=1):
    heights = heights.copy()
    for row in range(8, SIDE - 8, 16):
        start = rng.integers(0, SIDE - 20)
        heights[row : row + width, start : start + rng.integers(14, 40)] += rng.choice([-12, 12])
    return heights


def with_offsets(heights, rng):
    return heights + rng.normal(size=(SIDE, 1))


FAULTS = {
    "a ball": (lambda z, rng: z - 0.03 * (X**2 + Y**2), "bowed"),
    "a cylinder": (lambda z, rng: z + 0.05 * X**2, "bowed"),
    "a sphere's cap": (lambda z, rng: z + 10 * np.sqrt(150**2 - X**2 - Y**2), "bowed"),
    "offsets of rows": (with_offsets, "Each row of the scan has an offset"),
    "offsets of columns": (lambda z, rng: with_offsets(z, rng).T, "Each column of the scan"),
    "offsets that drift": (
        lambda z, rng: with_offsets(z, rng) + 2 * rng.normal(size=SIDE).cumsum()[:, None],
        "offset",
    ),
    "offsets, with holes": (
        lambda z, rng: np.where(rng.random(z.shape) < 0.05, np.nan, with_offsets(z, rng)),
        "offset",
    ),
    "scars": (scarred, "5 scars"),
    "wide scars down the columns": (
        lambda z, rng: scarred(z, rng, 3).T,
        "5 scars, where a stretch of a column",
    ),
    "all at once": (lambda z, rng: with_offsets(scarred(z, rng), rng) + 0.03 * (X**2 + Y**2), "scars"),
}


@pytest.mark.parametrize(("spoil", "said"), FAULTS.values(), ids=FAULTS)
@pytest.mark.parametrize(("hurst", "count"), [(0.5, 8), pytest.param(0.8, 80, marks=pytest.mark.slow)])
def test_a_fault_is_named_and_h_is_the_grounds(spoil, said, hurst, count):
    rng = np.random.default_rng(1)
    maps = [spoil(each, rng) for each in Exact(hurst=hurst).sample(SIDE, rng, count=count)]
    found = list(map(roughness, maps))
    kept = [roughness(each, corrected=False).hurst for each in maps[:8]]
    assert np.abs(np.subtract(kept, [each.hurst for each in found[:8]])).mean() > 0.02  # The fault matters.
    assert_mean_agrees([each.hurst for each in found], hurst, errors=3.5)
    assert sum(each.interval[0] < hurst < each.interval[1] for each in found) >= at_least(0.95, count)
    assert all(said in " ".join(each.notes) and not each.warnings for each in found)


@pytest.mark.slow
@pytest.mark.parametrize("hurst", [0.1, 0.5, 0.95])
def test_clean_maps_are_left_as_they_are(hurst):
    maps = Exact(hurst=hurst).sample(48, rng=1, count=300)
    assert sum(roughness(each).interval != roughness(each, corrected=False).interval for each in maps) <= 1


def test_real_ground_spikes_furrows_and_terraces_are_not_the_instruments():
    plain = Exact(hurst=0.7).sample(SIDE, rng=1)
    furrows = plain + 5 * np.sin(Y / 2)
    for heights in (real_ground().values, DiamondSquare().sample(128, rng=1), furrows, np.rint(plain / 6)):
        notes = " ".join(roughness(heights).notes)
        assert not any(word in notes for word in ("scar", "offset", "bow"))


def test_the_rms_height_is_that_of_the_ground():
    plain = Exact(hurst=0.3).sample(SIDE, rng=1)
    assert roughness(plain + X**2 + Y**2).rms_levelled == pytest.approx(
        roughness(plain).rms_levelled, rel=0.15
    )


def test_the_command_can_leave_the_map_uncorrected(tmp_path, capsys):
    np.save(path := tmp_path / "a.npy", Exact(hurst=0.5).sample(SIDE, rng=1) + X**2)
    for flags, is_removed in (([], True), (["--uncorrected"], False)):
        assert main(["roughness", str(path), *flags]) == 0
        assert ("The bow was taken out" in capsys.readouterr().out) == is_removed
