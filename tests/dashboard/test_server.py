from bokeh.document import Document
from bokeh.models import ImportedStyleSheet
from panel.io.state import set_curdoc

from lrdviz.dashboard.server import page


def test_a_session_that_served_no_html_still_asks_no_other_host():
    """With several processes, a page's socket may reach one that never served that page."""
    document = Document()
    with set_curdoc(document):
        page().server_doc(document)
    urls = [model.url for model in document.models if isinstance(model, ImportedStyleSheet)]
    assert urls and not [url for url in urls if url.startswith("http")]
