"""Whatever a visitor has done before, the page is that of their settings and their files alone."""

import random
import re

import numpy as np
import pytest
import sample_files
from tabs import PAGES

from lrdviz.dashboard import Explorer
from lrdviz.dashboard.pages.queue import page as queue
from lrdviz.dashboard.sidebar import generator as generator_panel
from lrdviz.quantities import number_in

SERIES, MAP, SETTINGS = "Drop or choose a file", "Drop or choose a height map", "Load settings"
ZONES = {"Measure": SERIES, "Surfaces": MAP}
OPENING = {"size": "512", "surfaces.side": "64", "study.replicates": "5", "study.size": "256"}
# Settings hold none of what these choose, or else they are slow.
LEFT_ALONE = re.compile(
    r"Your own lessons|Download the.*|Slider to keep.*|Format|Pin the Measure page's trace|Play stream"
    r"|Which generator\?|Save .*|Download.*"
)
TEXTS = ["", "2", "0.7", "64", "10 ms", "1 d", "1M", "4,32", "0,200", "100,400", "log", "detrend", "nonsense"]


@pytest.fixture(scope="module")
def files():
    series = ("one_column", "two_columns", "two_series", "workbook", "capture")
    return {
        SERIES: {name: getattr(sample_files, name)() for name in series} | {"broken": b"\0\1\2" * 99},
        MAP: {f"map {seed}": sample_files.height_map(seed) for seed in (1, 2)},
    }


def controls_in(part):
    if part.visible and not LEFT_ALONE.fullmatch(getattr(part, "label", "")):
        if part.kind in ("button", "check", "choice", "choices", "slider", "text"):
            yield part
        for child in getattr(part, "children", ()):
            yield from controls_in(child)


def controls_of(visitor):
    visitor.parts()  # It opens every section.
    return [each for form in visitor.explorer._forms() for each in controls_in(form.root)]


def message_for(part, rng):
    if part.kind == "slider" and len(part.value) == 2:
        return {"value": sorted(rng.sample(range(8), 2))}
    if part.kind == "slider":  # The upper stops of a length or a side would only cost time.
        places = 2 if part.stops else round((part.max - part.min) / part.step)
        return {"value": [round(part.min + part.step * rng.randint(0, places), 6)]}
    if part.kind == "choice":
        return {"value": rng.randrange(len(part.options))}
    if part.kind == "choices":
        return {"value": sorted(set(part.value) ^ {rng.randrange(3)})}
    return {"check": {"value": not getattr(part, "value", 0)}, "text": {"value": rng.choice(TEXTS)}}.get(
        part.kind, {}
    )


def move(visitor, rng, files, saved):
    """One random action. Returns it in words."""
    title, chance = visitor.explorer.state.page_title, rng.random()
    if chance < 0.15:
        visitor.press(title := rng.choice([*PAGES, "Measure", "Queue"]))
        return f"go to {title}"
    if chance < 0.35 and title in ZONES:
        name, contents = rng.choice(sorted(files[ZONES[title]].items()))
        visitor.upload(ZONES[title], name, contents)
        return f"upload {name}"
    if chance > 0.95 and saved:
        visitor.upload(SETTINGS, "settings.json", saved[place := rng.randrange(len(saved))])
        return f"load the settings of check {place}"
    own = list(controls_in(visitor.explorer._current.sidebar))
    part = rng.choice(own if own and rng.random() < 0.5 else controls_of(visitor))
    visitor.send(part, message := message_for(part, rng))
    return f"{part.label}: {message}"


def shown(visitor):
    """The page's controls, words and plots, and all that it copies and downloads."""
    page = visitor.explorer._current
    seen = {"problem": page.problem}
    if "Show how the file was read" in visitor.labels():
        visitor.press("Show how the file was read")
    for part in visitor.parts():
        if part.kind == "copy":
            seen[f"copy {part.label}"] = visitor.send(part, {}).get("text")
        elif getattr(part, "label", "") in ("Download", "Download every estimate", "Save the twin"):
            answer = visitor.send(part, {})
            seen[f"file {part.label}"] = answer.get("contents") or answer["refusal"]
    if page.problem:
        return seen
    for part in controls_of(visitor):
        if part.kind == "choice" and part.label not in ("Series", "Sheet or table", "Lesson"):
            seen[f"control {part.label}"] = part.options[part.value]
        elif part.kind == "text":
            seen[f"control {part.label}"] = part.value.strip() and (
                number_in(part.value) or part.value.strip()
            )
        elif part.kind in ("slider", "check", "choices"):
            seen[f"control {part.label}"] = (
                part.stops[part.value[0]] if getattr(part, "stops", 0) else part.value
            )
    contents = page.contents(page.frame)
    for name, blocks in contents.words.items():  # Compare times each generator.
        seen[f"words {name}"] = re.sub(r"[\d,]+ ns", "", "".join(block.html() for block in blocks))
    for name, chart in contents.charts.items():
        seen[f"plot {name}"] = chart.title, chart.caption, chart.x, chart.y
        for key, layer in chart.layers.items():
            seen[f"plot {name}, {key}"] = [np.asarray(column).tobytes() for column in layer.columns.values()]
    return seen


def give(fresh, visitor, settings, files_first):
    """The settings, and the same files. Someone who is sent both may open them in either order."""
    sources = visitor.explorer.state.sources
    fresh.explorer = Explorer()
    if not files_first:
        fresh.upload(SETTINGS, "settings.json", settings)
    for title, zone in ZONES.items():
        page = PAGES[title]
        if sources.shows_upload(page) and (upload := sources.uploads.get(page)):
            fresh.press(title)
            fresh.upload(zone, upload.name, upload.contents)
    if files_first:
        fresh.upload(SETTINGS, "settings.json", settings)
    fresh.press(visitor.explorer.state.page_title)
    if fresh.explorer.state.page == "study" and not visitor.explorer._current.problem:
        fresh.press("Run the study")


@pytest.mark.parametrize("seed", [0, *(pytest.param(each, marks=pytest.mark.slow) for each in range(1, 5))])
def test_the_page_is_that_of_a_fresh_visitor_with_the_same_settings_and_files(
    visitor, another_visitor, files, seed, monkeypatch
):
    rng, saved, moves = random.Random(seed), [], []
    monkeypatch.setattr(generator_panel.secrets, "randbelow", rng.randrange)
    monkeypatch.setattr(queue, "_WORK_AHEAD", 2**21)
    visitor.explorer.state.load_query(OPENING | {"page": ["measure", "surfaces", "compare"][seed % 3]})
    for _ in range(8):
        moves += [move(visitor, rng, files, saved) for _ in range(6)]
        settings = visitor.send(visitor.part("Save settings"), {}).get("contents")
        if settings is None:  # The generator's setting is impossible, and the page says so.
            assert visitor.refusal
            continue
        saved.append(settings)
        give(another_visitor, visitor, settings, files_first=rng.random() < 0.5)
        ours, theirs = shown(visitor), shown(another_visitor)
        differing = {
            name: (str(ours.get(name))[:300], str(theirs.get(name))[:300])
            for name in ours.keys() | theirs.keys()
            if ours.get(name) != theirs.get(name)
        }
        assert not differing, "\n".join([*moves, *map(str, sorted(differing.items())[:4])])
    assert saved
