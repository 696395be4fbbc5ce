"""One browser tab on the dashboard, driven by roles and labels as a user would."""

import json
import re
from contextlib import contextmanager
from urllib.parse import urlsplit

from chromium import wait_until_drawn

# Every plot in view: its x label, where it and its frame are, its axes' ends, and a digest of what it draws.
PLOTS = """() => [...Bokeh.index.all_views()]
  .filter((view) => ["Plot", "Figure"].includes(view.model.type) && view.el.getBoundingClientRect().width > 0)
  .map((view) => ({
    label: view.model.below[0].axis_label,
    box: view.el.getBoundingClientRect().toJSON(),
    frame: { x: view.frame.bbox.left, y: view.frame.bbox.top, ...view.frame.bbox.size },
    ranges: [view.model.x_range, view.model.y_range].flatMap(({ start, end }) => [start, end]),
    digest: view.model.renderers.map((renderer) => Object.entries(renderer.data_source.data)
      .sort(([one], [other]) => one.localeCompare(other)) // An update puts the changed columns first.
      .flatMap(([, column]) => [...column].flatMap((each) => each.length ? [...each] : each))
      .reduce((sum, value, index) => sum + value * (1 + index % 7), 0)).join(),
  }))"""
DIGEST = f"({PLOTS})().map((plot) => plot.digest).join()"
# Bokeh reports itself idle before the plots have shrunk to their row, so a pointer aimed then misses.
LAID_OUT = """async () => {
  const places = () => JSON.stringify([...Bokeh.index.all_views()].filter((view) => view.frame?.bbox)
    .map((view) => [view.el.getBoundingClientRect(), view.frame.bbox.height]))
  for (let still = 0, last; still < 6; ) {
    await new Promise(requestAnimationFrame)
    const now = places()
    still = now == last ? still + 1 : 0
    last = now
  }
}"""
FRAMES_SHARE = """() => [...Bokeh.index.all_views()]
  .filter((view) => view.frame?.bbox && view.el.getBoundingClientRect().width > 0)
  .reduce((sum, { el, frame: { bbox } }) => {
    const room = Math.max(innerHeight - el.getBoundingClientRect().top - bbox.top, 0)
    return sum + bbox.width * Math.min(bbox.height, room)
  }, 0) / innerWidth / innerHeight"""
LOOPBACK = ("localhost", "127.0.0.1", "::1")
PANEL_SLIDER = ".noUi-handle"


class Tab:
    def __init__(self, browser, url, width=1366, height=768, wait=True, offline_errors=False):
        context = browser.new_context(
            viewport={"width": width, "height": height}, permissions=["clipboard-read", "clipboard-write"]
        )
        self.page, self.errors, self.outside_requests, self.received = context.new_page(), [], [], []
        self.page.set_default_timeout(45_000)
        self.page.on("console", lambda message: self._note_console(message, offline_errors))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", self._note_request)
        self.patches = []  # their headers
        self.page.on("websocket", lambda socket: socket.on("framereceived", self._note_frame))
        self.page.goto(url)
        if wait:
            wait_until_drawn(self.page)
            self.page.evaluate(LAID_OUT)

    def _note_frame(self, frame):
        self.received.append(len(frame))
        if isinstance(frame, str) and len(frame) < 200 and "PATCH-DOC" in frame:
            self.patches.append(json.loads(frame))

    def _note_console(self, message, offline_errors):
        expected = offline_errors and re.search("net::ERR_|not connected so cannot send", message.text)
        if (message.type == "error" and not expected) or "without its patch" in message.text:
            self.errors.append(message.text)

    def _note_request(self, request):
        url = urlsplit(request.url)
        if url.scheme not in ("blob", "data", "file") and url.hostname not in LOOPBACK:
            self.outside_requests.append(request.url)

    def plots(self):
        return self.page.evaluate(PLOTS)

    def digest(self):
        return self.page.evaluate(DIGEST)

    def settle(self):
        """Wait until the server has stopped sending."""
        count = -1
        while count != len(self.received) or self.page.get_by_text("Working…").filter(visible=True).count():
            count = len(self.received)
            self.page.wait_for_timeout(250)

    @contextmanager
    def changing_plots(self):
        before = self.digest()
        yield
        self.page.wait_for_function(f"(before) => {DIGEST} != before", arg=before, polling=50)

    def control(self, label):
        return self.page.get_by_label(label, exact=True).filter(visible=True)

    def choose(self, label, option):
        self.control(label).select_option(label=option)

    def type(self, label, text):
        self.control(label).fill(text)
        self.control(label).press("Enter")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def open_menu(self, plot):
        self.page.keyboard.press("Escape")
        self.press(f"Options of the {plot} plot")

    def frames_share(self):
        """Of the screen, that the plots' frames cover."""
        return self.page.evaluate(FRAMES_SHARE)

    def serious_faults(self):
        """Of accessibility, as axe-core finds them."""
        from axe_playwright_python.sync_playwright import Axe

        return [
            (fault["id"], node["html"][:120])
            for fault in Axe().run(self.page).response["violations"]
            if fault["impact"] in ("serious", "critical")
            for node in fault["nodes"]
        ]

    def open_section(self, name):
        self.page.locator("summary").filter(has_text=name, visible=True).press("Enter")

    def sees(self, text):
        found = self.page.get_by_text(text).filter(visible=True).first
        found.wait_for()
        return found

    def download(self, name):
        with self.page.expect_download() as download:
            self.press(name)
        return download.value.path()

    def source(self, name, label="time (samples)"):
        """The columns of one layer of the plot with this x label."""
        return self.page.evaluate(
            """([name, label]) => {
              const plot = [...Bokeh.index.all_views()].find((view) =>
                ["Plot", "Figure"].includes(view.model.type) && view.model.below[0].axis_label == label
                && view.model.renderers.some((each) => each.name == name)
                && view.el.getBoundingClientRect().width > 0).model
              const { data } = plot.renderers.find((renderer) => renderer.name == name).data_source
              const flat = (column) => [...(column[0]?.length ? column[0] : column)]
              return Object.fromEntries(Object.entries(data).map(([key, column]) => [key, flat(column)]))
            }""",
            [name, label],
        )
