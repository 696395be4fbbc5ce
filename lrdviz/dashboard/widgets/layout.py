"""Rows and columns of plots and forms that wrap on narrow screens."""

from typing import Any

import panel as pn


def column(*parts: Any, **params: Any) -> pn.Column:
    return pn.Column(*parts, sizing_mode="stretch_width", **params)


def row(*parts: Any, wrap: bool = True, flex: str | None = None) -> pn.Row:
    styles = {"flex-wrap": "wrap" if wrap else "nowrap", "min-width": "0", **({"flex": flex} if flex else {})}
    return pn.Row(*parts, sizing_mode="stretch_width", styles=styles)


def scrolling(part: Any, least_width: int) -> pn.Column:
    """On a narrower screen it scrolls sideways."""
    wide = column(part, styles={"min-width": f"{least_width}px"})  # Panel passes its own min_width upwards
    return column(wide, styles={"overflow-x": "auto"})


def screen_share(share: float, above: int = 200) -> str:
    """A height that is a share of what the screen has left for plots, below so many pixels.

    It is less in a narrow window, or in a narrow LivePlots, which cqw is a share of.
    """
    left = f"min(100vh - {above}px - var(--lrdviz-strips, 0px), max(60cqw, 440px))"
    return f"clamp({360 * share:.0f}px, {left} * {share}, {1100 * share:.0f}px)"
