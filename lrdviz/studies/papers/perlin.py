"""Prieto, Izal, Morato and Magaña: Traffic generator using Perlin noise."""

from lrdviz.arrays import Array
from lrdviz.estimators import variance_time, whittle
from lrdviz.estimators.series import Series
from lrdviz.generators import RMD, Perlin
from lrdviz.generators.perlin.criteria import CRITERIA
from lrdviz.generators.perlin.model import PAPERS_SETTING
from lrdviz.studies.papers.result import Result
from lrdviz.traffic.shaping import shape

_SIZE = 2**20
_COLUMNS = ["", "mean", "variance", "H, variance-time over 1 to 32", "H, Whittle"]


def _measured(label: str, values: Array, digits: int) -> list[str]:
    """Return a table row with the trace's mean, variance and two estimates of H."""
    series = Series(values)
    slope = variance_time.fit(series, (1, 32), corrected=False).hurst
    return [
        label,
        f"{values.mean():,.{digits}f}",
        f"{values.var():,.{digits}f}",
        f"{slope:.3f}",
        f"{whittle.fit(series).hurst:.3f}",
    ]


def table_1(_share: float) -> Result:
    """Check that a Perlin trace meets its target mean, variance and H."""
    trace = Perlin(**PAPERS_SETTING, mean=60_000, variance=15_000).sample(_SIZE, rng=1)
    return Result(
        "Perlin noise: Table I",
        "Targets: mean 60,000, variance 15,000, H = 0.7, with n = 6, f = 2, p = 1.4. The paper gives no "
        "length; ours is 2^20.",
        _COLUMNS,
        [["paper", "60,000.8", "15,047.6", "0.701 (scales not given)", ""], _measured("ours", trace, 1)],
        "The mean and the variance agree. The paper's H lies between our two readings. This noise has no "
        "single H, and the paper does not say which scales it fitted.",
    )


def table_2(_share: float) -> Result:
    """Compare Perlin noise with RMD after both are shaped to a link's capacity."""
    traffic = {"mean": 0.38, "variance": 0.096}
    perlin, classic = (
        shape(model.sample(_SIZE, rng=1))
        for model in (Perlin(**PAPERS_SETTING, **traffic), RMD(hurst=0.7, m=0, n=1, **traffic))
    )
    return Result(
        "Perlin noise: Table II",
        "Shaped to a capacity of 1. Targets: mean 0.38, variance 0.096, H = 0.7. 2^20 samples.",
        _COLUMNS,
        [
            ["Perlin, paper", "0.380", "0.0832", "0.732 (scales not given)", ""],
            _measured("Perlin, ours", perlin, 4),
            ["RMD, paper", "0.381", "0.0927", "0.724 (scales not given)", ""],
            _measured("RMD(0, 1), ours", classic, 4),
        ],
        "The Perlin mean and variance agree. We do not reproduce the RMD variance: ours loses about as "
        "much to shaping as Perlin noise does. The paper does not say how its RMD trace was scaled. Our "
        "variance-time H is lower than the paper's for Perlin noise, as in Table I.",
    )


def figure_2(_share: float) -> Result:
    """List H against persistence, for several numbers of octaves and factors."""
    persistences = (0.8, 1.0, 1.2, 1.4, 1.5, 2.0, 3.0)
    papers = Perlin(**PAPERS_SETTING)
    rows = [
        [
            f"n = {octaves}, f = {factor}",
            title,
            *(
                f"{papers.replace(octaves=octaves, factor=factor, persistence=p).hurst_by(criterion):.3f}"
                for p in persistences
            ),
        ]
        for octaves, factor in ((4, 2), (6, 2), (10, 2), (6, 3), (6, 4))
        for title, criterion in list(CRITERIA.items())[:2]
    ]
    return Result(
        "Perlin noise: Figure 2",
        "H against persistence, from theory. The paper's text reads H ≈ 0.7 for six octaves at p = 1.5, "
        "and later at p = 1.4.",
        ["octaves", "criterion", *(f"p = {p}" for p in persistences)],
        rows,
        "H falls as the persistence rises, as the paper says. For n = 6, f = 2 and Whittle's criterion, "
        "0.7 lies between the paper's two values of p. By the variance-time slope, which the paper names, "
        "both give less than 0.7.",
    )


RESULTS = [table_1, table_2, figure_2]
