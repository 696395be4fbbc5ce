"""Someone else's app, which knows nothing of lrdviz and reports on the process that it runs in."""

import gc

import numpy  # noqa: F401  (it loads the BLAS)
import panel as pn
import param
from bokeh.core.has_props import HasProps
from bokeh.model import util
from bokeh.settings import settings
from threadpoolctl import threadpool_info


class Knob(param.Parameterized):
    level = param.Number(default=0.5, bounds=(0, 1))


pn.extension()
replaceable = HasProps.__init__, util.visit_immediate_value_references, pn.io.document._garbage_collect
facts = {
    "design": pn.config.design,
    "BLAS threads": {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"},
    "collector": (gc.get_threshold(), gc.get_freeze_count() > 10_000),
    "validation": settings.perform_document_validation(),
    "functions": [each.__module__ for each in replaceable],
}
pn.Column(pn.Param(Knob(name="Knob")), pn.pane.Str(f"Facts: {facts}")).servable()
