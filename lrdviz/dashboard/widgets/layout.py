"""Rows and columns of plots and forms that wrap on narrow screens."""

from typing import Any

import panel as pn


def column(*parts: Any, **params: Any) -> pn.Column:
    return pn.Column(*parts, sizing_mode="stretch_width", **params)


def row(*parts: Any, wrap: bool = True, flex: str | None = None) -> pn.Row:
    styles = {"flex-wrap": "wrap" if wrap else "nowrap", "min-width": "0", **({"flex": flex} if flex else {})}
    return pn.Row(*parts, sizing_mode="stretch_width", styles=styles)


def screen_share(share: float) -> str:
    """A height that is a share of what the screen has left for plots."""
    left = "min(100vh - 188px - var(--lesson-height, 0px), 60vw)"
    return f"clamp({400 * share:.0f}px, {left} * {share}, {900 * share:.0f}px)"
