"""The words above the linked plots: the readings of H, the conclusion, and the key to the lines."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lrdviz.estimators.result import HIGHEST_HURST, LOWEST_HURST, Expectation
from lrdviz.exploration import conclusion
from lrdviz.exploration.curves import Chance
from lrdviz.exploration.measured.stages import Evidence
from lrdviz.exploration.readings import criterion_scales, main_method
from lrdviz.exploration.trace_analysis import TraceAnalysis
from lrdviz.plots.chart import STYLES
from lrdviz.plots.linked.curves import MORE
from lrdviz.plots.words import Block, Figure, Key, Paragraph, Readout, paragraphs

_TITLES = {"variance_time": "Variance-time", "periodogram": "Periodogram", "whittle": "Whittle"}
_FITS = {"fitted fGn": STYLES["fgn"], "fit": STYLES["fit"]}
_BEING_MEASURED = "Its theory is being measured from many draws."


@dataclass(frozen=True, eq=False)
class Readings:
    """The readings of H above the plots, by method.

    A method has a margin only if one holds for this generator.
    """

    analysis: TraceAnalysis
    fit_range: tuple[int, int]
    read: Mapping[str, float]
    expected: Mapping[str, Expectation]
    margins: Mapping[str, float]
    medians: Mapping[str, float]  # of simulated samples, if there are any
    evidence: Evidence | None = None  # if the generator is a user's own

    def _label(self, method: str) -> str:
        if method == "local_whittle":
            return "Local Whittle"
        criterion = criterion_scales(self.analysis.theory, self.fit_range)
        first, last = (1, criterion[-1]) if criterion and method == "variance_time" else self.fit_range
        return f"{_TITLES[method]}, " + ("all scales" if method == "whittle" else f"{first:,} to {last:,}")

    def _margin(self, method: str) -> str:
        if self.read[method] in (LOWEST_HURST, HIGHEST_HURST):
            return "at the bound"
        return f"± {max(self.margins[method], 0.001):.3f}" if method in self.margins else ""

    def _figure(self, method: str) -> Figure:
        if method not in self.read:
            return Figure(self._label(method), "–", below="widen the fit range")
        expects = f"theory expects {self.expected[method].hurst:.3f}" if method in self.expected else ""
        return Figure(self._label(method), f"{self.read[method]:.3f}", self._margin(method), expects)

    def figures(self) -> dict[str, Figure]:
        return {method: self._figure(method) for method in _TITLES}

    def _on_generator(self, expected: float, usual: float | None) -> list[Block]:
        if not self.evidence:
            return [Paragraph(conclusion.on_generator(self.analysis, expected, usual))]
        return _on_evidence(
            self.evidence, conclusion.on_users_generator(self.analysis, self.evidence, expected, usual)
        )

    def words(self, chance: Chance | None, others: Sequence[Mapping[str, float]]) -> dict[str, list[Block]]:
        """Write the readout and the conclusion. `others` are the readings of more samples.

        Data has no target, so it gets all three readings and no conclusion.
        """
        every, theory = Readout(list(self.figures().values())), self.analysis.theory
        if theory is None:
            return {"readout": [every]}
        method = main_method(theory, self.fit_range)
        hurst, expected = self.read[method], self.expected[method].hurst
        figures = [
            Figure("Target H" if theory.model._takes_hurst() else "Nearest fGn's H", f"{theory.hurst:.3f}"),
            Figure(
                "This sample reads", f"{hurst:.3f}", f"{self._margin(method)} ({self._label(method)})".strip()
            ),
        ]
        if others:
            figures.append(Figure("The others", "", ", ".join(f"{each[method]:.3f}" for each in others)))
        usual = conclusion.usual_reading(expected, self.margins.get(method), self.medians.get(method))
        off_margin = abs(hurst - expected) > max(self.margins.get(method, 1), 0.001)
        return {
            "readout": [Readout(figures)],
            "verdict": [
                *self._on_generator(expected, usual),
                Paragraph(conclusion.on_sample(self.analysis, chance, off_margin), "unusual"),
            ],
            "readings": [every, *paragraphs(theory.remarks, "quiet")],
        }

    def code(self) -> list[str]:
        """Write the lines of Python that print these readings for a trace x."""
        calls = {
            method: f'lrdviz.estimate(x, "{method}", fit_range={self.fit_range}).hurst' for method in _TITLES
        }
        calls["whittle"] = 'lrdviz.estimate(x, "whittle").hurst'
        calls["local_whittle"] = 'lrdviz.estimate(x, "local_whittle").hurst'
        if criterion_scales(self.analysis.theory, self.fit_range):
            calls["variance_time"] = "model.hurst_in(x)"
        return [f"print({call})" for method, call in calls.items() if method in self.read]


def _on_evidence(evidence: Evidence, sentence: str) -> list[Block]:
    """Put a sentence on a user's generator between those on its declared theory and on any problem."""
    return [
        Paragraph(conclusion.on_declared_theory(evidence), "unusual"),
        Paragraph(sentence),
        Paragraph(evidence.problem, "unusual"),
    ]


def line_key(
    analysis: TraceAnalysis, has_band: bool = False, has_more: bool = False, remark: str = ""
) -> Key:
    """Make the key to the lines of the three curves."""
    if not analysis.theory:
        return Key({"data": STYLES["sample"]} | _FITS, remark)
    styles = {
        "one sample": STYLES["sample"],
        MORE: STYLES["more"] if has_more else None,
        "90% of samples, at each scale": STYLES["chance"] if has_band else None,
        analysis.theory.label: STYLES["theory"],
        "target fGn" if analysis.theory.model._takes_hurst() else "nearest fGn": STYLES["fgn"],
        "fit": STYLES["fit"],
    }
    return Key({label: style for label, style in styles.items() if style}, remark)


def before_a_theory(evidence: Evidence) -> dict[str, list[Block]]:
    """Write the conclusion and the key for a user's generator whose theory is not yet measured."""
    return {
        "verdict": _on_evidence(evidence, "" if evidence.final else _BEING_MEASURED),
        "key": [Key({"one sample": STYLES["sample"]} | _FITS)],
    }
