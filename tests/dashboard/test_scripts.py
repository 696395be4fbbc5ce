"""A generator that an app's script defines outlives the visitor for whom the script ran."""

import sys
from types import ModuleType

import numpy as np
from bokeh.document import Document
from panel.io.state import set_curdoc

from lrdviz.dashboard.runtime.loop import PageLoop

SCRIPT = """
import numpy as np
import lrdviz

class Ones(lrdviz.Generator):
    def unit_noise(self, size, rng):
        return np.ones(size)
"""


def test_it_still_samples_after_its_session_has_ended():
    document, script = Document(), ModuleType("an_apps_script")
    document.modules.add(script)
    exec(SCRIPT, vars(script))
    model = script.Ones()
    with set_curdoc(document):
        PageLoop()
    document.modules.destroy()
    assert np.array_equal(model.sample(4), np.ones(4))
    assert "an_apps_script" not in sys.modules
