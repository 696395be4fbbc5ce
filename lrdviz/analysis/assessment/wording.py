"""An assessment as a plain paragraph."""

from collections.abc import Mapping, Sequence

from lrdviz.estimators.averaging.posterior import Posterior
from lrdviz.estimators.checks.findings import Finding
from lrdviz.traces.trace import Trace

VOLATILITY = Finding(
    "Large shocks come in clusters, so their sizes may have a memory of their own.", "", ("abs",)
)
_ALLOWED = {
    "cycle": " What repeats was taken out first.",
    "outliers": " Outliers were capped first.",
    "empty": " Rare events make H read too low, by more than the interval allows.",
    "gaps": " They were kept as gaps.",
}


def headline(verdict: str, hurst: float, interval: tuple[float, float], path: bool) -> str:
    digits = 3 if interval[1] - interval[0] < 0.04 else 2
    figures = f"H = {hurst:.{digits}f} (95% interval {interval[0]:.{digits}f} to {interval[1]:.{digits}f})"
    if verdict == "yes":
        return f"Yes, {'it wanders like a path' if path else 'there is long memory'}: {figures}."
    return (
        f"{'No long memory' if verdict == 'no' else 'Cannot tell whether there is long memory'}: {figures}."
    )


def _meaning(verdict: str, hurst: float, interval: tuple[float, float], found: Mapping[str, Finding]) -> str:
    if hurst > 1.97:
        return "It is smoother than H = 2 allows, so that is only a lower limit. Measure its differences."
    if "path" in found:
        return (
            f"Above H = 1 a series has no steady mean. Its steps have H near {max(hurst - 1, 0):.2f}, where "
            "a random walk's have 0.5: measure its differences to see whether they have memory."
        )
    if verdict == "yes":
        edge = " At 1 and above a series has no steady mean, and this one may have none."
        return "Independent noise has 0.5." + (edge if interval[1] > 1 else "")
    if verdict == "no" and interval[1] < 0.5:
        return "Below 0.5, rises tend to be undone. The series may be the differences of a steady one."
    if verdict == "no":
        return "At its coarse scales it acts like independent noise, which has 0.5."
    if "shift" in found:
        return "A level that jumps or drifts looks just like one that wanders."
    return "Short memory, which has 0.5, could explain it as well. A longer record would tell more."


def _fine_scales(posterior: Posterior) -> str:
    if posterior.share("fgn", "fbm", "fractional", "shifts") > 0.05:
        return ""
    cause = "added noise" if posterior.share("noise") > 0.4 else "short memory or added noise"
    return f"The fine scales follow another law ({cause}), so H rests on the coarse ones."


def explanation(
    verdict: str,
    hurst: float,
    interval: tuple[float, float],
    found: Mapping[str, Finding],
    parts: Sequence[Posterior],
    trace: Trace,
) -> str:
    sentences = [_meaning(verdict, hurst, interval, found)]
    sentences += [found[name].fact + _ALLOWED.get(name, "") for name in found if name != "path"]
    plain, scores = (part.quantile(0.5) for part in (parts[0], parts[-1]))
    if abs(plain - scores) > 0.05 and not parts[0].quantile(0.1) < scores < parts[0].quantile(0.9):
        sentences.append(f"The values alone read {plain:.2f}, and their ranks {scores:.2f}.")
    elif not found.keys() & {"path", "shift"}:
        sentences.append(_fine_scales(Posterior.pooled(parts)))
    reach = trace.timeline.length(round(float(f"{(trace.values.size + trace.timeline.missing) / 10:.1g}")))
    if verdict == "no":
        sentences.append(f"A faint memory, or one that starts past about {reach}, would not show.")
    elif "path" not in found:
        sentences.append(
            f"A sum of short memories can pass for a long one, and the data says little past {reach}."
        )
    return " ".join(filter(None, sentences))
