"""The Perlin tuner."""

from typing import Any

from lrdviz.tuning.height import tune_height
from lrdviz.tuning.libraries import OWN
from lrdviz.tuning.options import Request, TimeScales
from lrdviz.tuning.rate import tune_rate
from lrdviz.tuning.report import Tuning


def tune(
    hurst: float | None = None,
    *,
    height: bool = False,
    longest: float | str | None = None,
    interval: float | str | None = None,
    like: Any = None,
    matched: bool = False,
    library: str | None = None,
    noise: str | None = None,
    cell: float | None = None,
    gain: float | None = None,
    octaves: int | None = None,
    lacunarity: float | None = None,
    fade: str | None = None,
    criterion: str | None = None,
    random_start: bool | None = None,
) -> Tuning:
    """The setting of Perlin noise that others will measure as this H, or the H of a setting.

    Parameters
    ----------
    hurst : float
        The target: 0.5 to 0.99 for a rate, and 0.05 to 1 for a height.
    height : bool
        The noise is terrain, a texture or motion, and H is its roughness. Otherwise it is a rate.
    longest, interval : number or str
        For a rate: the longest time scale that matters, and the time between samples, such as "10 min" and
        "10 ms". Without an interval, `longest` counts samples. By default it is 2^20 samples.
    like : array, Series or Trace
        In place of `hurst`: take H and the time scales from measured data.
    matched : bool
        Of a rate's two answers, make the matched octaves the `model` and the `setting`.
    library : str
        "lrdviz", "fastnoiselite" or "noise". By default lrdviz for a rate, and FastNoiseLite for a height.
    noise : str
        "gradient", which the libraries call Perlin, or "value". By default a height takes the first, and a
        rate the second.
    cell : float
        The samples between the coarsest knots, which is 1 / frequency. For a height, 250 by default.
    gain : float
        In place of `hurst`: read the H of this gain, or persistence, with these `octaves`.
    octaves : int
        By default the tuner chooses.
    lacunarity : float
        How many times finer each octave is than the last. The paper calls it the factor.
    fade : str
        Of lrdviz's own noise: "linear", "cubic" or "quintic".
    criterion : str
        Which reading of lrdviz's own rate must equal the target: "usual" for local Whittle and DFA,
        "variance_time", "whittle" or "asymptotic". The default is that of `Perlin.for_hurst`.
    random_start : bool
        Of lrdviz's own noise. By default it is on for a rate, but for your own octaves with a criterion of
        the paper's.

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
    time_scales = None
    if like is not None:
        if hurst is not None or gain is not None:
            raise ValueError("Measured data gives the target H. Leave out the H or the gain.")
        hurst, time_scales = TimeScales.like(like)
    if longest is not None:
        known = time_scales.timeline.seconds if time_scales else None
        time_scales = TimeScales.of(longest, interval or known)
    elif interval is not None:
        raise ValueError("The interval goes with the longest time scale that matters. Give that too.")
    if library is None:
        library = OWN if fade or not (height or cell or noise) else "fastnoiselite"
    request = Request(
        hurst=hurst,
        gain=gain,
        height=height,
        time_scales=time_scales,
        library=library.lower() if isinstance(library, str) else library,
        noise=noise,
        fade=fade,
        octaves=octaves,
        lacunarity=lacunarity,
        cell=cell,
        criterion=criterion,
        matched=matched,
        random_start=random_start,
    )
    return answer(request)


def answer(request: Request) -> Tuning:
    return tune_height(request) if request.height else tune_rate(request)
