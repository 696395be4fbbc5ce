"""The tuner: the setting of Perlin noise that has a target H, in the terms of any noise library.

Read `options.py` first, for what can be asked. `rate.py` answers for a noise such as traffic, and `height.py`
for one such as terrain. Both answers print through `report.py`. `libraries.py` has each library's terms, and
`exports.py` its code. `probing.py` measures a user's own function, `spread.py` the range of the values, and
`check.py` a setting on fresh noise. `curves.py` has the paper's curves.
"""

from typing import Any

from lrdviz.parameters import takes_options
from lrdviz.tuning.height import tune_height
from lrdviz.tuning.options import TuningOptions
from lrdviz.tuning.rate import tune_rate
from lrdviz.tuning.report import Tuning


@takes_options(TuningOptions)
def tune(hurst: float | None = None, **options: Any) -> Tuning:
    """Find the setting of Perlin noise that others will measure as this H, or read the H of a setting.

    Parameters
    ----------
    {options}

    Returns
    -------
    Tuning
        It prints as a report, and has the `model`, the `setting`, the `advice`, any `warnings`, the
        `spread` of its values, `code()`, `python()` and `as_dict()`.

    Examples
    --------
    >>> model = tune(0.9, interval="10 ms", longest="10 min").model
    >>> traffic = model.replace(mean=100, variance=15**2).sample(60_000, rng=1)
    >>> tune(0.5, height=True, octaves=8, cell=251.3).setting["gain"]
    0.872
    >>> tune(0.5, height=True, noise="opensimplex2", octaves=9).setting["gain"]
    0.728
    """
    checked = TuningOptions.of(hurst=hurst, **options)
    return tune_height(checked) if checked.height else tune_rate(checked)
