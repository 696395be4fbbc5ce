"""The layout of controls and plots within someone else's page, such as a notebook."""

from typing import Any

from lrdviz.dashboard.widgets.form import row

SIDEBAR_WIDTH = 248
# Of the window's height in JupyterLab, its bars and a cell's line of code take so many pixels. The words
# above the plots take the rest of these, since they have less width than on a page of their own.
NOTEBOOK_STRIPS = 230


def beside(sidebar: Any, main: Any, in_notebook: bool) -> Any:
    """Put the controls beside the plots. In a notebook they scroll, so as never to outgrow the screen."""
    scrolls = {"max-height": f"max(100vh - {NOTEBOOK_STRIPS}px, 400px)", "overflow": "hidden auto"}
    sidebar.styles = {"flex": f"0 0 {SIDEBAR_WIDTH}px", **(scrolls if in_notebook else {})}
    main.styles = {**main.styles, "flex": "1 1 480px", "min-width": "0"}
    return row(sidebar, main)
