import gzip
import io
import json
import struct
import subprocess
import sys
import warnings
import zipfile
import zlib

import numpy as np
import pandas as pd
import pytest
import rasterio
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import lrdviz
from lrdviz.cli import main
from lrdviz.surfaces import DiamondSquare, Exact, Perlin, roughness

MAP = (Exact(hurst=0.6).sample(48, rng=1)[:40] * 100 + 1500).round(2)
LEVELS = np.rint(MAP * 10).astype(np.uint16)
HOLE = np.add.outer(np.arange(40), np.arange(48)) % 23 == 5
HOLED = np.where(HOLE, np.nan, MAP)
TABLE = pd.DataFrame(MAP)
ROWS, COLUMNS = np.indices(MAP.shape)
POINTS = pd.DataFrame({"x": 5e5 + 10 * COLUMNS.ravel(), "y": 4e6 - 20 * ROWS.ravel(), "z": MAP.ravel()})
SQUARE = LEVELS[:, :40]


def written(write, *arguments, **options):
    write(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def by_pillow(picture, form="PNG", **options):
    return written(picture.save, form, **options)


def by_gdal(bands, driver="GTiff", mask=None, **profile):
    bands = bands.reshape(-1, *bands.shape[-2:])
    count, rows, columns = bands.shape
    with (
        warnings.catch_warnings(action="ignore"),
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True),
        rasterio.MemoryFile() as file,
    ):
        with file.open(driver, columns, rows, count, dtype=bands.dtype, **profile) as dataset:
            dataset.write(bands)
            if mask is not None:
                dataset.write_mask(mask)
        return file.read()


def lines(values, between=" ", end="\n"):
    return "".join(between.join(map(str, row)) + end for row in values.tolist())


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, contents in members.items():
            archive.writestr(name, contents)
    return file.getvalue()


def with_overview(file):
    with tifffile.TiffWriter(file) as writer:
        writer.write(MAP)
        writer.write(MAP[::2, ::2], subfiletype=1)


GREY = Image.fromarray((LEVELS >> 8).astype(np.uint8))
ESRI = "NCOLS 48\r\nnrows   40\r\nxllcorner 4.5\r\nyllcorner 5\r\ncellsize 30\r\nNODATA_value 1\r\n"
FILES = {
    "npy": (written(np.save, np.asfortranarray(HOLED)), HOLED),
    "npz": (written(np.savez_compressed, dx=3.0, x=np.arange(48), z=MAP), MAP),
    "png 16": (by_pillow(Image.fromarray(LEVELS)), LEVELS),
    "png 8": (by_pillow(GREY), LEVELS >> 8),
    "png grey as colour": (by_pillow(GREY.convert("RGBA")), LEVELS >> 8),
    "png grey palette": (by_pillow(GREY.convert("P")), LEVELS >> 8),
    "png 16 with alpha": (
        by_gdal(np.array([LEVELS, 65535 * ~HOLE], np.uint16), "PNG"),
        np.where(HOLE, np.nan, LEVELS),
    ),
    "tiff lzw": (by_pillow(Image.fromarray(LEVELS), "TIFF", compression="tiff_lzw"), LEVELS),
    "tiff big-endian doubles": (written(tifffile.imwrite, MAP, byteorder=">", bigtiff=True), MAP),
    "tiff with an overview": (written(with_overview), MAP),
    "tiff in planes": (
        written(tifffile.imwrite, np.array([LEVELS] * 3), photometric="rgb", planarconfig="separate"),
        LEVELS,
    ),
    "geotiff": (
        by_gdal(
            np.where(HOLE, 1500, MAP).astype("f4"),
            tiled=True,
            blockxsize=16,
            blockysize=16,
            compress="deflate",
            predictor=3,
            nodata=1500,
        ),
        np.where(MAP == 1500, np.nan, HOLED),
    ),
    "tiff with a mask": (by_gdal(np.where(HOLE, 0, MAP), mask=~HOLE), HOLED),
    "float tiff with alpha": (by_gdal(np.array([MAP, 255.0 * ~HOLE]), alpha="YES"), HOLED),
    "tiff with the lowest float as its code": (
        by_gdal(np.where(HOLE, -3.4e38, MAP).astype("f4"), nodata=-3.4e38),
        HOLED,
    ),
    "a tile and its readme": (
        zipped(
            {
                "readme.txt": "Version 4, of 2008",
                "a.tif": by_gdal(MAP),
                "a.csv": "key,value\nsize,40\n",
                "a.tfw": "1",
            }
        ),
        MAP,
    ),
    "raw": (SQUARE.astype("<u2").tobytes(), SQUARE),
    "raw from a Mac": (SQUARE.astype(">u2").tobytes(), SQUARE),
    "raw with a sign": ((SQUARE - 16_000.0).astype(">i2").tobytes(), SQUARE - 16_000.0),
    "a text that is as long as a raw map": (lines(MAP).ljust(2 * 90**2, "\n"), MAP),
    "points": (POINTS.to_csv(sep=" ", header=False, index=False), MAP),
    "points by column, with a title": (
        "Survey\n" + POINTS.sort_values("x", kind="stable").to_csv(sep=";", decimal=","),
        MAP,
    ),
    "points with z first, and holes": (
        POINTS[["z", "y", "x"]][~HOLE.ravel()].to_csv(index=False, quoting=1),
        HOLED,
    ),
    "savetxt": (written(np.savetxt, HOLED, header="made by hand"), HOLED),
    "gzip": (gzip.compress(lines(MAP).encode()), MAP),
    "csv with gaps": (pd.DataFrame(HOLED).to_csv(header=False, index=False), HOLED),
    "csv with margins": (TABLE.to_csv(), MAP),
    "csv with places": (pd.DataFrame(MAP, np.linspace(9, 8, 40), np.linspace(0, 3, 48)).to_csv(), MAP),
    "csv with names": (TABLE.add_prefix("V").add_prefix("row ", axis=0).to_csv(index_label="y"), MAP),
    "write.table": (TABLE.add_prefix("V").to_csv(sep=" ", index_label=False, quoting=2), MAP),
    "decimal commas": ("Höhen, in m\n\n" + TABLE.to_csv(sep=";", decimal=",", index=False), MAP),
    "decimal commas and blanks": (lines(MAP).replace(".", ","), MAP),
    "decimal commas in quotes": (TABLE.to_csv(decimal=",", index=False, header=False), MAP),
    "thousands": (TABLE.map("{:,.2f}".format).to_csv(index=False, header=False), MAP),
    "a comma ends each line": (lines(MAP, ", ", ",\r\n") + "End of data", MAP),
    "a padded title and a remark": (
        "Heights"
        + "," * 48
        + "\n"
        + "," * 48
        + "\n"
        + TABLE.add_prefix("x ").assign(n="ok").to_csv(index=False),
        MAP,
    ),
    "row numbers last": (TABLE.add_prefix("x").assign(row=range(40)).to_csv(index=False), MAP),
    "a size, in a fence": (f"40 48\n{lines(MAP)}```", MAP),
    "spreadsheet errors": (lines(HOLED[:, 5:], ",").replace("nan", "#DIV/0!"), HOLED[:, 5:]),
    "wide digits": (lines(-MAP, ";").replace("-1", "−１"), -MAP),
    "a wide sea above": (lines(np.full((300, 48), np.nan)) + lines(MAP), MAP),
    "utf-16 tabs": (lines(MAP, "\t").encode("utf-16"), MAP),
    "esri": (ESRI + lines(np.where(HOLE, 1, MAP).reshape(-1, 10)), HOLED),
}


def as_bytes(contents):
    return contents.encode() if isinstance(contents, str) else contents


@pytest.mark.parametrize(("contents", "heights"), FILES.values(), ids=FILES)
@pytest.mark.filterwarnings("error")
def test_each_form_reads_as_its_heights(contents, heights, capfd):
    np.testing.assert_allclose(lrdviz.read_heights(as_bytes(contents)), heights, rtol=1e-7)
    assert capfd.readouterr().err == ""


def placed(step, west, north, crs):
    return by_gdal(MAP, transform=rasterio.Affine(step, 0, west, 0, -step, north), crs=crs)


# At 60° north, a degree is 55,800 m from west to east, and 111,412 m from south to north.
SIZES = {
    "metres": (placed(30, 5e5, 4e6, "EPSG:32616"), (30, 30)),
    "feet": (placed(10, 2e6, 5e5, "EPSG:2263"), (3.048, 3.048)),
    "degrees": (placed(0.001, 10, 60.02, "EPSG:4326"), (55.8, 111.412)),
    "degrees with no word": (
        f"ncols 48\nnrows 40\nxllcorner 10\nyllcorner 59.98\ncellsize 0.001\n{lines(MAP)}",
        (55.8, 111.412),
    ),
    "oblong cells": (ESRI.replace("cellsize 30", "dx 10\r\ndy 20") + lines(MAP), (10, 20)),
    "points": (FILES["points"][0], (10, 20)),
    "a fine scan": (
        POINTS.assign(x=COLUMNS.ravel() * 2e-5, y=ROWS.ravel() * 2e-5).to_csv(index=False),
        (2e-5, 2e-5),
    ),
    "points that count cells": (POINTS.assign(x=COLUMNS.ravel(), y=ROWS.ravel()).to_csv(index=False), None),
    "a plain picture": (FILES["tiff lzw"][0], None),
}


@pytest.mark.parametrize(("contents", "size"), SIZES.values(), ids=SIZES)
def test_the_cells_size_is_in_metres_and_a_saved_tiff_keeps_it(contents, size, tmp_path):
    heights = lrdviz.read_heights(as_bytes(contents))
    again = lrdviz.read_heights(lrdviz.save_heights(heights, tmp_path / "a.tif"))
    assert heights.cell_size == again.cell_size == (size and pytest.approx(size, rel=1e-4))


def test_an_srtm_tile_takes_its_place_from_its_name(tmp_path):
    tile = np.add.outer(np.arange(1201), np.arange(1201) % 7) - 5.0
    tile[3, 4] = np.nan
    contents = np.nan_to_num(tile, nan=-32768).astype(">i2").tobytes()
    (path := tmp_path / "N59E010.hgt").write_bytes(contents)
    for source in (path, zipped({"n59e010.SRTMGL3.hgt": contents})):
        heights = lrdviz.read_heights(source)
        np.testing.assert_array_equal(heights, tile)
        assert heights.cell_size == pytest.approx((56_639 / 1200, 111_404 / 1200), rel=1e-3)
    np.testing.assert_array_equal(lrdviz.read_heights(contents), tile)


def test_a_files_own_code_and_scale():
    coded = by_gdal(np.where(HOLE, 1500, MAP), nodata=1500)
    assert np.array_equal(lrdviz.read_heights(coded, no_data=np.nan), np.where(HOLE, 1500, MAP))
    scale = '<GDALMetadata><Item name="SCALE" sample="0" role="scale">0.1</Item></GDALMetadata>'
    scaled = written(tifffile.imwrite, LEVELS, extratags=[(42112, "s", 0, scale)])
    assert lrdviz.read_heights(scaled).values == pytest.approx(LEVELS / 10)


def test_lercs_stated_error_is_taken_out():
    heights = Exact(hurst=0.7).sample(128, rng=1).astype("f4")
    packed = lrdviz.read_heights(by_gdal(heights, compress="lerc", max_z_error=0.7))
    assert roughness(packed, corrected=False).hurst < 0.6
    assert roughness(packed).hurst == pytest.approx(roughness(heights).hurst, abs=0.01)


def test_no_file_can_point_at_another(tmp_path):
    (other := tmp_path / "other.tif").write_bytes(by_gdal(MAP))
    pointer = (
        '<VRTDataset rasterXSize="48" rasterYSize="40"><VRTRasterBand dataType="Float64" band="1">'
        f"<SimpleSource><SourceFilename>{other}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )
    for name in ("a.vrt", "a.tif", "N00E000.hgt"):
        for start in ("", "II*\0", ESRI):
            (path := tmp_path / name).write_text(start + pointer)
            with pytest.raises(ValueError):
                lrdviz.read_heights(path)
    with warnings.catch_warnings(action="ignore"), rasterio.open(pointer) as allowed:
        assert np.array_equal(allowed.read(1), MAP)  # So GDAL would have followed it.


@pytest.mark.parametrize(("side", "ending"), [(33, "r16"), pytest.param(4097, "raw", marks=pytest.mark.slow)])
def test_raw_is_written_as_game_engines_import_it(tmp_path, side, ending):
    path = tmp_path / f"a.{ending}"
    assert main(["surface", "perlin", "--side", str(side), "--seed", "1", "-o", str(path)]) == 0
    levels, heights = np.fromfile(path, "<u2").reshape(side, side), Perlin().sample(side, rng=1)
    assert np.abs(levels - (heights - heights.min()) / np.ptp(heights) * 65535).max() <= 0.5001
    assert np.array_equal(lrdviz.read_heights(path), levels)
    with pytest.raises(ValueError, match="16-bit RAW"):
        lrdviz.read_trace(path)
    path.write_bytes(levels.tobytes()[:-2])
    with pytest.raises(ValueError, match="square of 16-bit heights"):
        lrdviz.read_heights(path)


COLOURED = Image.fromarray(np.dstack([LEVELS >> 8, LEVELS >> 7, LEVELS >> 9]).astype(np.uint8))
REFUSED = {
    "colour png": (by_pillow(COLOURED), "colour picture"),
    "colour palette": (by_pillow(COLOURED.quantize()), "colour picture"),
    "colour tiff": (by_pillow(COLOURED.quantize(), "TIFF"), "colour picture"),
    "two bands": (
        written(tifffile.imwrite, np.dstack([LEVELS, LEVELS]), planarconfig="contig"),
        "several bands",
    ),
    "stack": (written(tifffile.imwrite, np.array([MAP] * 5)), "5 pictures"),
    "jpeg": (by_pillow(GREY, "JPEG"), "kind of picture"),
    "cut png": (FILES["png 16"][0][:900], "damaged"),
    "cut tiff": (FILES["geotiff"][0][:900], "damaged"),
    "cut npy": (FILES["npy"][0][:900], "damaged"),
    "objects": (written(np.save, MAP.astype(object)), "not real numbers"),
    "two arrays": (written(np.savez, a=MAP, b=MAP), "'a.npy' and 'b.npy'"),
    "scattered points": (lines(MAP.reshape(-1, 3)), "do not lie on a grid"),
    "a place twice": (pd.concat([POINTS, POINTS[:1]]).to_csv(index=False), "1 point at the place of another"),
    "a word among points": (
        POINTS.to_csv(index=False).replace(str(MAP[2, 5]), "oops"),
        "Line 103 has 'oops'",
    ),
    "a series": (lines(MAP.reshape(-1, 2)), "2 numbers, so this is not a height map"),
    "overlong esri": (ESRI.replace("48", "47") + lines(MAP), "1,920 follow"),
    "cut 8-bit png": (FILES["png 8"][0][:-200], "damaged"),
    "two maps in a zip": (
        zipped({"a.tif": FILES["geotiff"][0], "b.csv": TABLE.to_csv()}),
        "'a.tif' and 'b.csv'",
    ),
    "a damaged map beside its preview": (
        zipped({"a.png": FILES["png 8"][0], "b.tif": FILES["geotiff"][0][:900]}),
        "damaged",
    ),
    "short line": (lines(MAP[:7]) + lines(MAP[7:8, :-1]) + lines(MAP[8:]), "Line 8 has 47 cells"),
    "cut line": (lines(MAP) + "1500.25 1501", "Line 41 has 2 cells"),
    "a word": (lines(MAP).replace(str(MAP[2, 5]), "oops"), "Line 3 has 'oops'"),
    "a word first": ("about " + lines(MAP, ","), "Line 1 has 'about"),
    "one long line": ("1 " * 2**20, "characters in a line"),
    "too wide": ("1 " * 20_000, "cells in a line"),
    "cut esri": (ESRI + lines(MAP[:-1]), "1,872 follow"),
    "spoilt esri": (ESRI + lines(MAP).replace(str(MAP[2, 5]), "oops"), "text among"),
    "empty": ("", "no rows"),
    "noise as long as a raw map": (np.random.default_rng(1).bytes(2 * 50**2), "none of the kinds"),
    "binary": (bytes(range(256)) * 9, "none of the kinds"),
}


@pytest.mark.parametrize(("contents", "message"), REFUSED.values(), ids=REFUSED)
def test_a_refusal_names_its_cause(contents, message):
    with pytest.raises(ValueError, match=message):
        lrdviz.read_heights(as_bytes(contents))


@given(st.sampled_from(list(FILES)), st.integers(0, 400), st.binary(min_size=1, max_size=4))
def test_a_damaged_file_is_measured_or_refused(name, place, junk):
    contents = as_bytes(FILES[name][0])
    try:
        found = roughness(lrdviz.read_heights(contents[:place] + junk + contents[place + len(junk) :]))
    except ValueError as error:
        assert type(error).__module__.startswith(("builtins", "lrdviz")) and str(error).endswith(".")
    else:
        assert np.isfinite(found.interval).all()


def png_bomb(side):
    def chunk(kind, body):
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    packer = zlib.compressobj(1)
    rows = b"".join(packer.compress(bytes(side // 8 + 1) * 100) for _ in range(side // 100)) + packer.flush()
    header = struct.pack(">IIBBBBB", side, side, 1, 0, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", rows) + chunk(b"IEND", b"")


def tiff_bomb(side, tile, bands=1):
    tiles = iter([zlib.compress(bytes(2**20))] * (-(-side // tile)) ** 2)
    shape = {"shape": (side, side, bands), "planarconfig": "contig"} if bands > 1 else {"shape": (side, side)}
    return written(
        tifffile.imwrite, tiles, bigtiff=True, dtype="f4", tile=(tile, tile), compression="zlib", **shape
    )


def npy_bomb():
    header = {"descr": "<f8", "fortran_order": False, "shape": (40_000, 40_000)}
    return written(np.lib.format.write_array_header_1_0, header)


UNDER_A_CAP = """
import resource, sys
import lrdviz.surfaces.files.reading
from lrdviz.cli import main
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 200 * 10**6,) * 2)
print(*(main(["roughness", path]) for path in sys.argv[1:]))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
def test_a_small_file_that_is_huge_unpacked_is_refused_under_a_memory_cap(tmp_path):
    bombs = {
        "the limit is": png_bomb(40_000),
        "32,768 × 32,768": tiff_bomb(2**15, 512),
        "tiles are larger": tiff_bomb(64, 2**15),
        "rows and columns": tiff_bomb(1024, 1024, bands=900),
        "40,000 × 40,000": npy_bomb(),
        "90,000 × 90,000": b"ncols 90000\nnrows 90000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3",
        "50,001 × 50,001": lines(np.array([(at, at, 1) for at in (*range(40), 50_000)])).encode(),
    }
    for number, contents in enumerate(bombs.values()):
        assert len(contents) < 5 * 10**6
        (tmp_path / str(number)).write_bytes(contents)
    run = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, *sorted(tmp_path.iterdir())], capture_output=True, text=True
    )
    assert run.stdout.split() == ["2"] * len(bombs)
    assert all(cause in line for cause, line in zip(bombs, run.stderr.splitlines(), strict=True))


@pytest.mark.parametrize(("ending", "error"), [("png", np.ptp(MAP) / 131_000), ("TIFF", 3e-4), ("npy", 0)])
def test_a_saved_map_opens_again_here_and_elsewhere(tmp_path, ending, error):
    path = lrdviz.save_heights(MAP, tmp_path / f"map.{ending}")
    assert np.abs(lrdviz.read_heights(path).values - MAP).max() <= error
    if ending != "npy":
        with Image.open(path) as picture:
            assert (picture.mode, picture.size) == ({"png": "I;16", "TIFF": "F"}[ending], (48, 40))
            assert np.corrcoef(np.ravel(picture), MAP.ravel())[0, 1] > 1 - 1e-8


def test_a_map_that_cannot_be_saved_leaves_the_file(tmp_path):
    (path := tmp_path / "map.png").write_text("kept")
    for heights, name, message in [
        (HOLED, "png", "no data"),
        (MAP, "jpg", "must end in"),
        (MAP, "r16", "must be square"),
        (1e60 * MAP, "tif", "large"),
    ]:
        with pytest.raises(ValueError, match=message):
            lrdviz.save_heights(heights, path.with_suffix(f".{name}"))
    assert path.read_text() == "kept" and list(tmp_path.iterdir()) == [path]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "model"),
    [
        ("diamond-square --hurst 0.6", DiamondSquare(hurst=0.6)),
        (
            "perlin --noise value --gain 0.7 --octaves 5 --cell 40",
            Perlin(noise="value", gain=0.7, octaves=5, cell=40),
        ),
    ],
)
def test_the_command_writes_a_map_that_its_link_and_its_settings_make_again(tmp_path, capsys, flags, model):
    picture, settings, again = (str(tmp_path / name) for name in ("a.png", "a.json", "b.npy"))
    assert (
        main(
            [
                "surface",
                *flags.split(),
                "--side",
                "64",
                "--seed",
                "3",
                "-o",
                picture,
                "--save-settings",
                settings,
            ]
        )
        == 0
    )
    link = capsys.readouterr().err.split()[-1]
    assert link[1:] in str(roughness(lrdviz.read_heights(picture)))
    for source in (f"http://localhost:5006/explore{link}", settings):
        assert main(["surface", "--settings", source, "-o", again]) == 0
        assert np.array_equal(np.load(again), model.sample(64, rng=3))
    assert main(["roughness", picture, "--lags", "2", "8", "--json"]) == 0
    said = json.loads(capsys.readouterr().out)
    assert said["hurst"] == pytest.approx(roughness(np.load(again), (2, 8)).hurst, abs=1e-4)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("exact --side 8192", "Side cannot be 8192. It must be 32 to 4,097"),
        ("exact --octaves 3", "--octaves has no effect"),
        ("perlin --tuned --gain 0.5", "--tuned has no effect"),
        ("exact --seed -1", "whole number"),
        ("--settings generator=rmd", "holds no surface"),
        ("--settings surfaces.kind=upload", "no generated surface"),
        ("--settings surfaces.hurst=7", "does not open as it stands"),
    ],
)
def test_the_command_refuses_with_a_cause(tmp_path, capsys, flags, message):
    assert main(["surface", *flags.split(), "-o", str(tmp_path / "a.png")]) == 2
    assert message in capsys.readouterr().err and not list(tmp_path.iterdir())


@pytest.mark.parametrize("ending", ["png", "tif", "r16", "npy"])
def test_a_map_read_as_a_series_is_sent_to_the_command_that_measures_it(ending, tmp_path):
    lrdviz.save_heights(MAP[:, :40], path := tmp_path / f"map.{ending}")
    with pytest.raises(ValueError, match="lrdviz roughness"):
        lrdviz.read_trace(path)
    assert main(["roughness", str(path)]) == 0
