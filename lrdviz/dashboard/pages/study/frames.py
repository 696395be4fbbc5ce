"""What the Study tab shows of a finished study, and of the scoreboard."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from scipy.special import stdtrit

from lrdviz.dashboard.board.board import Frame
from lrdviz.estimators import METHODS
from lrdviz.messages import counted
from lrdviz.plots import studies
from lrdviz.plots import studies as plots
from lrdviz.plots.words import Block, Heading, Paragraph, TextTable, paragraphs
from lrdviz.settings.python import Script
from lrdviz.studies.monte_carlo import summarise
from lrdviz.studies.scoreboard import HEADER, Report

_SLIGHT_BIAS = 0.02


@dataclass(eq=False, kw_only=True)
class StudyFrame(Frame):
    """The frame of either view. It has a study's `estimates` or the scoreboard's `scores`."""

    estimates: Any = None
    arguments: dict[str, Any] = field(default_factory=dict)  # of the study that gave the estimates
    scores: Any = None


def scores_frame(table: Any) -> Frame:
    report = Report.of(table)
    call = f"lrdviz.scoreboard({table.attrs['hurst']}, {table.attrs['size']})"
    frame = StudyFrame(scores=table, charts={"scores": plots.scoreboard_chart(table)})
    frame.words["about"] = [Heading(report.advice)]
    frame.words["score table"] = [TextTable(HEADER, report.rows), *paragraphs(report.notes, "quiet")]
    frame.code = str(Script().add(f'print({call}.drop(columns="model").to_string())'))
    return frame


def _bias_sentence(generator: Any, rows: pd.DataFrame) -> str:
    """Say whether a generator reads its target.

    The largest of many means often passes its 95% margin by chance, so a fault must lie well past it.
    """
    sizes = rows["bias"].abs()
    if sizes.max() < _SLIGHT_BIAS:
        return f"{generator} reads within {_SLIGHT_BIAS} of its target throughout."
    freedom = rows["replicates"] - 1
    chance = rows["margin"] * stdtrit(freedom, 1 - 0.005 / len(rows)) / stdtrit(freedom, 0.975)
    faults = sizes[(sizes >= _SLIGHT_BIAS) & (sizes > chance)]
    if faults.empty:
        return f"{generator} shows no bias that chance could not explain."
    worst = rows.loc[faults.idxmax()]
    way = f"{abs(worst.bias):.3f} too {'low' if worst.bias < 0 else 'high'}"
    return f"{generator} reads up to {way}, by {METHODS[worst.method]} at H = {worst.hurst:g}."


def _finding(summary: pd.DataFrame, arguments: dict[str, Any]) -> list[Block]:
    sentences = [_bias_sentence(*each) for each in summary.groupby("generator", sort=False)]
    fewest, most = summary["replicates"].min(), summary["replicates"].max()
    count = counted(most, "trace") if fewest == most else f"{fewest:,} to {most:,} traces"
    method = f"From {count} of {arguments['size']:,} samples at each H. To try others, run the study."
    return [Heading(" ".join(sentences)), Paragraph(method, "quiet")]


def study_frame(arguments: dict[str, Any], table: pd.DataFrame) -> StudyFrame:
    """Turn a study's table into what the tab shows. `arguments` are those that `lrdviz.study` was given."""
    script = Script().add(
        f"table = lrdviz.study({', '.join(f'{name}={value!r}' for name, value in arguments.items())})"
    )
    if not table.attrs["complete"]:
        script.add("# The page's study was cancelled, so it shows only some of these traces.")
    summary = summarise(table)
    rows = [
        (
            each.generator,
            f"{each.hurst:g}",
            METHODS[each.method],
            each.replicates,
            f"{each.bias:+.4f} ± {each.margin:.4f}",
            f"{each.rmse:.4f}",
            f"{each.coverage:.0%}",
        )
        for each in summary.itertuples()
    ]
    cancelled = ""
    if not table.attrs["complete"]:
        done = summary.groupby(["generator", "hurst"])["replicates"].max().sum()
        asked = arguments["replicates"] * len(arguments["generators"]) * len(arguments["hursts"])
        cancelled = (
            f"The study was cancelled after {done:,} of its {asked:,} traces. The results are from those "
            "alone."
        )
    header = ["generator", "H", "estimator", "traces", "bias", "RMSE", "intervals that cover H"]
    frame = StudyFrame(
        estimates=table,
        arguments=arguments,
        code=str(script.add("print(lrdviz.summarise(table).to_string())")),
    )
    frame.words["about"] = [Paragraph(cancelled, "warning"), *_finding(summary, arguments)]
    frame.words["summary"] = [TextTable(header, rows)]
    frame.charts = {str(index): chart for index, chart in enumerate(studies.bias_charts(summary))}
    return frame
