"""Small files of each kind that a visitor may drop on the page."""

import io

import numpy as np
import pandas as pd

import lrdviz
from lrdviz.settings.twin_file import twin_to_json
from lrdviz.surfaces.files.writing import map_file

LESSON = (
    b'format = "lrdviz-lessons"\nversion = 2\n[[lesson]]\ntitle = "Mine"\n[[lesson.step]]\ntext = "One."\n'
)


def load(size, seed, hurst=0.75):
    """Positive values, one an hour."""
    values = lrdviz.Circulant(hurst=hurst, marginal="lognormal", mean=9, variance=4).sample(size, rng=seed)
    return pd.Series(values, pd.date_range("2024-01-01", periods=size, freq="h", name="when"), name="load")


def one_column(size=600, seed=1):
    return load(size, seed).to_csv().encode()


def two_columns():
    return pd.DataFrame({"in": load(500, 2), "out": load(500, 3, hurst=0.6)}).to_csv().encode()


def two_series():
    return pd.concat({"eth0": load(300, 4), "lo": load(400, 5)}, names=["port"]).to_csv().encode()


def workbook():
    """Its first sheet has one column, and its second has two."""
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as book:
        load(300, 6).to_excel(book, sheet_name="May")
        pd.DataFrame({"in": load(400, 7), "out": load(400, 8)}).to_excel(book, sheet_name="June")
    return file.getvalue()


def capture():
    """1 Mbit/s, in bins of 50 ms."""
    file = io.BytesIO()
    lrdviz.packets(load(600, 9).to_numpy(), 0.05, 200, rate="1M").write(file, "pcap")
    return file.getvalue()


def height_map(seed=1):
    return map_file(np.asarray(lrdviz.surfaces.Exact(hurst=0.6).sample(128, rng=seed)), "png", "")


def settings(seed=77):
    return lrdviz.Settings(lrdviz.SRA(hurst=0.7, mean=1), size=512, seed=seed).to_json().encode()


def twin():
    return twin_to_json(lrdviz.twin(lrdviz.read_trace(capture()), hurst=0.75)).encode()
