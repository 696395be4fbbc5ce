"""The behaviour that each function of runtime/workarounds.py is for.

keep_token_fresh is held by test_connection.py, push_to_notebook by test_elsewhere.py, and PerDisplay by
dashboard/test_live_plots.py.
"""

import gc

import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import ImportedStyleSheet
from driver import PLOTS
from panel.io.state import set_curdoc
from panel.models.esm import DataEvent

from lrdviz.dashboard.runtime import workarounds
from lrdviz.dashboard.server import page
from lrdviz.dashboard.widgets.form import Form
from lrdviz.dashboard.widgets.parts import Button


def test_an_idle_visitor_receives_nothing_while_another_drags(open_tab, server):
    idle, busy = open_tab(server), open_tab(server)
    idle.settle()
    idle.received.clear()
    for hurst in ("0.8", "0.7", "0.6"):
        busy.control("Hurst parameter H").fill(hurst)
        busy.sees(f"Target H {hurst}00")
    idle.page.wait_for_timeout(500)
    assert idle.received == []


def test_the_page_neither_restyles_the_plots_nor_loads_extras(tab):
    """load_no_extensions"""
    tab.settle()
    axes = "[...Bokeh.documents[0].all_models].filter((each) => each.type.endsWith('Axis'))"
    assert set(tab.page.evaluate(f"{axes}.map((axis) => axis.major_label_text_color)")) == {"#333"}
    scripts = tab.page.evaluate("[...document.scripts].map((script) => script.src).join()")
    assert "tabulator" not in scripts and "plotly" not in scripts


def test_a_session_that_served_no_html_still_asks_no_other_host():
    """keep_resources_local"""
    document = Document()
    with set_curdoc(document):
        page().server_doc(document)
    urls = [model.url for model in document.models if isinstance(model, ImportedStyleSheet)]
    assert urls and not [url for url in urls if url.startswith("http")]


def test_a_slow_link_is_drawn_whenever_its_work_ends(open_tab, server):
    """when_loaded"""
    for size in (2**17, 2**18, 2**19):  # so that some end before the page has loaded, and some after
        tab = open_tab(f"{server}?page=compare&size={size}&pin1=generator%3Dsra%26size%3D{size}")
        tab.sees("SRA: H = 0.9")
        tab.page.wait_for_function(f"({PLOTS})().length == 6")


@pytest.mark.parametrize("show", ["late", "deferred"])
def test_an_explorer_made_after_the_page_has_loaded_responds(open_tab, server, show):
    """when_loaded"""
    tab = open_tab(server.replace("/explore", f"/host_app?show={show}"))
    if show == "late":
        tab.press("Open")
    tab.sees("Target H 0.850")
    tab.page.wait_for_function(f"({PLOTS})().length == 6")
    with tab.changing_plots():
        tab.control("Hurst parameter H").fill("0.6")
    assert tab.sees("Target H 0.600").is_visible()


def test_a_frame_does_not_look_up_a_style_for_every_label(tab):
    """workarounds.js"""
    tab.settle()
    tab.page.evaluate(
        "() => { window.lookups = 0; const real = getComputedStyle; "
        "window.getComputedStyle = (...all) => { lookups++; return real(...all) } }"
    )
    with tab.changing_plots():
        tab.control("Hurst parameter H").press("ArrowLeft")
    tab.settle()
    assert tab.page.evaluate("lookups") < 500


def test_a_frame_goes_as_one_message(tab):
    """on_next_tick"""
    tab.settle()
    tab.patches.clear()
    with tab.changing_plots():
        tab.control("Hurst parameter H").press("ArrowLeft")
    tab.settle()
    assert len([header for header in tab.patches if header.get("num_buffers")]) == 1


def test_a_pages_socket_does_not_wait_to_send(open_tab, server):
    """send_without_delay"""
    assert (
        open_tab(server.replace("/explore", "/host_app?show=socket")).sees("TCP_NODELAY is on").is_visible()
    )


def test_garbage_is_collected_only_when_it_is_due(monkeypatch):
    """collect_garbage_when"""
    due, collected = [False], []
    assert "_garbage_collect" in pn.io.document._destroy_document.__code__.co_names
    monkeypatch.setattr(pn.io.document, "_garbage_collect", None)
    monkeypatch.setattr(gc, "collect", lambda: collected.append(due[0]))
    workarounds.collect_garbage_when(lambda: due[0])
    for due[0] in (False, True):
        pn.io.document._garbage_collect()
    assert collected == [True]


def test_a_forms_events_leave_the_busy_flag_alone():
    """NeverBusy"""
    busy = []
    form = Form(button := Button("Press", lambda: busy.append(pn.state.busy)))
    form._process_bokeh_event(Document(), DataEvent(None, data={"id": button.id}))
    assert busy == [False]
