"""The words above the linked plots: the readings of H, what to conclude from them, and the key."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lrdviz.analysis import conclusion
from lrdviz.analysis.curves import Chance
from lrdviz.analysis.readings import criterion_scales, main_method
from lrdviz.analysis.subject import Subject
from lrdviz.estimators.result import HIGHEST_HURST, LOWEST_HURST, Expectation
from lrdviz.plots.chart import STYLES
from lrdviz.plots.linked.curves import MORE
from lrdviz.plots.words import Block, Figure, Key, Paragraph, Readout, paragraphs

_TITLES = {"variance_time": "Variance-time", "periodogram": "Periodogram", "whittle": "Whittle"}


@dataclass(frozen=True, eq=False)
class Readings:
    """Of one trace, each by method. There is a margin only where one holds for this generator."""

    subject: Subject
    fit_range: tuple[int, int]
    read: Mapping[str, float]
    expected: Mapping[str, Expectation]
    margins: Mapping[str, float]
    medians: Mapping[str, float]  # of simulated samples, if there are any

    def _label(self, method: str) -> str:
        if method == "local_whittle":
            return "Local Whittle"
        criterion = criterion_scales(self.subject.theory, self.fit_range)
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

    def words(self, chance: Chance | None, others: Sequence[Mapping[str, float]]) -> dict[str, list[Block]]:
        """`others` are the readings of more samples. Data has no target, so it shows all three."""
        every, theory = Readout([self._figure(method) for method in _TITLES]), self.subject.theory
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
                Paragraph(conclusion.on_generator(self.subject, expected, usual)),
                Paragraph(conclusion.on_sample(self.subject, chance, off_margin), "unusual"),
            ],
            "readings": [every, *paragraphs(theory.remarks, "quiet")],
        }

    def code(self) -> list[str]:
        """The lines of Python that print them, for a trace x."""
        calls = {
            method: f'lrdviz.estimate(x, "{method}", fit_range={self.fit_range}).hurst' for method in _TITLES
        }
        calls["whittle"] = 'lrdviz.estimate(x, "whittle").hurst'
        calls["local_whittle"] = 'lrdviz.estimate(x, "local_whittle").hurst'
        if criterion_scales(self.subject.theory, self.fit_range):
            calls["variance_time"] = "model.hurst_in(x)"
        return [f"print({call})" for method, call in calls.items() if method in self.read]


def line_key(subject: Subject, has_band: bool = False, has_more: bool = False, remark: str = "") -> Key:
    if not subject.theory:
        return Key({"data": STYLES["sample"], "fitted fGn": STYLES["fgn"], "fit": STYLES["fit"]}, remark)
    styles = {
        "one sample": STYLES["sample"],
        MORE: STYLES["more"] if has_more else None,
        "90% of samples, at each scale": STYLES["chance"] if has_band else None,
        "its theory": STYLES["theory"],
        "target fGn" if subject.theory.model._takes_hurst() else "nearest fGn": STYLES["fgn"],
        "fit": STYLES["fit"],
    }
    return Key({label: style for label, style in styles.items() if style}, remark)
