"""The main path in Firefox and in WebKit, which is Safari's engine. Selenium drives them."""

import os
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
import sample_files
from helpers import missing_tool
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

import lrdviz

ALL = """const all = (root = document) => [...root.querySelectorAll("*")]
  .flatMap((each) => (each.shadowRoot ? [each, ...all(each.shadowRoot)] : [each]));"""
FIND = f"""{ALL} const [name] = arguments
  return all().find((each) => each.matches("button, input, select") && each.checkVisibility()
    && (each.ariaLabel || (each.labels[0] ?? each).textContent).startsWith(name))"""
WORDS = f"""{ALL} return all()
  .filter((each) => each.matches(".words, button, #lrdviz-refusal") && each.checkVisibility())
  .map((each) => each.textContent).join(" ")"""
# How wide the axes' font writes a label, and how wide the browser's serif does. Small type rounds alike.
WIDTHS = """const axis = [...Bokeh.documents[0].all_models].find((each) => each.type == "LinearAxis")
  const context = document.createElement("canvas").getContext("2d")
  return [axis.axis_label_text_font.value ?? axis.axis_label_text_font, "serif"].map((font) => {
    context.font = `200px ${font}`
    return context.measureText("time (samples) ".repeat(50)).width
  })"""
NOTE_ERRORS = """window.errors = []
  addEventListener("error", (event) => errors.push(event.message))
  addEventListener("unhandledrejection", (event) => errors.push(String(event.reason)))"""


def program(*names):
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        missing_tool(f"{names[0]} is not on the PATH; docs/development.md says where to get it")
    return path


def firefox(stack, folder):
    options = webdriver.FirefoxOptions()
    options.binary_location = program("firefox-esr", "firefox")
    options.add_argument("-headless")
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(folder))
    return webdriver.Firefox(options, webdriver.FirefoxService(program("geckodriver")))


def webkit(stack, folder):
    """It has no headless mode, so it gets a virtual screen."""
    driver = program("WebKitWebDriver")
    command = [program("Xvfb"), "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1400x900x24"]
    screen = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    stack.callback(screen.terminate)
    (folder / "user-dirs.dirs").write_text(f'XDG_DOWNLOAD_DIR="{folder}"\n')
    environment = os.environ | {
        "DISPLAY": f":{screen.stdout.readline().strip()}",
        "XDG_CONFIG_HOME": str(folder),
    }
    return webdriver.WebKitGTK(
        webdriver.WebKitGTKOptions(), webdriver.WebKitGTKService(driver, env=environment)
    )


class Window:
    def __init__(self, driver):
        self.driver = driver

    def until(self, script, *arguments, holds=bool):
        def result(driver):
            value = driver.execute_script(script, *arguments)
            return holds(value) and value

        return WebDriverWait(self.driver, 60, 0.1).until(result, f"It never came to {arguments}.")

    def control(self, name):
        return self.until(FIND, name)

    def sees(self, text):
        self.until(WORDS, text, holds=lambda words: text in words)

    def click_and_type(self, name, text):
        """With the real pointer and keys, so that it matters what the click selects."""
        webdriver.ActionChains(self.driver).click(self.control(name)).send_keys(text, Keys.ENTER).perform()


@pytest.fixture(params=[firefox, webkit])
def window(request, tmp_path):
    with ExitStack() as stack:
        driver = request.param(stack, tmp_path)
        stack.callback(driver.quit)
        driver.set_window_size(1366, 850)
        yield Window(driver)


@pytest.mark.slow
def test_the_main_path(window, server, tmp_path):
    window.driver.get(f"{server}?size=4096")
    window.driver.execute_script(NOTE_ERRORS)
    window.sees("Target H 0.850")
    own, serif = window.driver.execute_script(WIDTHS)
    assert own != serif

    window.click_and_type("Hurst parameter H, typed", "0.72")
    trace = lrdviz.Circulant(hurst=0.72, mean=1).sample(4096, rng=1)
    window.sees(f"This sample reads {lrdviz.estimate(trace, 'whittle').hurst:.3f}")
    window.click_and_type("Hurst parameter H, typed", "7")
    window.sees("Hurst parameter H cannot be 7.")
    assert window.control("Hurst parameter H, typed").get_property("value") == "0.72"

    window.control("Generator").send_keys("Mid")
    window.sees("This generator has a fault")
    window.control("Options of the periodogram plot").click()
    window.control("Enlarge").click()
    window.control("Show all the plots").click()

    window.control("Queue").click()
    window.click_and_type("Share of time above, typed", "10%")
    window.sees("10% of the time")

    window.control("Dark theme").click()
    window.control("Measure").click()
    (path := tmp_path / "load.csv").write_bytes(sample_files.one_column())
    window.control("Drop or choose a file").send_keys(str(path))
    window.sees(headline := lrdviz.assess(lrdviz.read_trace(path)).headline)
    window.control("Save a report").click()
    report = Path(tmp_path / "lrdviz-report.html")
    WebDriverWait(window.driver, 60, 0.1).until(
        lambda _: report.exists() and b"</html>" in report.read_bytes()[-20:]
    )
    assert headline in report.read_text(encoding="utf-8")

    window.control("Tune Perlin").click()
    window.control("Copy Python").click()
    window.sees("Copied")
    assert window.driver.execute_script("return errors") == []
