"""The tuner: the setting of Perlin noise that has a target H, in the terms of any noise library.

Read `options.py` first, for what can be asked. `rate.py` answers for a noise such as traffic, and `height.py`
for one such as terrain. Both answers print through `report.py`. `libraries.py` has each library's terms and
code, `check.py` measures a setting on fresh noise, and `curves.py` has the paper's curves.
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
        It prints as a report, and has the `model`, the `setting`, the `advice`, any `warnings`, `python()`
        and `as_dict()`.

    Examples
    --------
    >>> traffic = tune(0.9, interval="10 ms", longest="10 min").model.sample(60_000, rng=1)
    >>> tune(0.5, height=True, octaves=8, cell=251.3).setting["gain"]
    0.872
    """
    checked = TuningOptions.of(hurst=hurst, **options)
    return tune_height(checked) if checked.height else tune_rate(checked)
