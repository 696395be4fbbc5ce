"""The Surfaces tab's options and layout."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import param

from lrdviz.dashboard.board.page import Page
from lrdviz.dashboard.pages.surfaces.frames import SourcedMap, SurfaceFrame, frame_of, roughness_figures
from lrdviz.dashboard.runtime import capacity
from lrdviz.dashboard.runtime.jobs import Job, revise_cost
from lrdviz.dashboard.runtime.queues import MODERATE
from lrdviz.dashboard.sidebar.generator import draw_afresh
from lrdviz.dashboard.state.base_options import UPLOAD, TabOptions
from lrdviz.dashboard.state.sources import Upload
from lrdviz.dashboard.widgets.file_kinds import HEIGHT_MAP
from lrdviz.dashboard.widgets.form import Form, column, row
from lrdviz.dashboard.widgets.parts import Part, Text, group, section, side_by_side
from lrdviz.dashboard.widgets.transfers import DropZone
from lrdviz.io.limits import MAX_UPLOAD_BYTES
from lrdviz.parameters import Numbers
from lrdviz.plots.words import Paragraph
from lrdviz.surfaces.files.writing import MAP_FORMATS, map_file
from lrdviz.surfaces.setting import PAGE, SURFACE_TITLES, SURFACES, SurfaceSetting, side_parameter
from lrdviz.tuning.height import HeightTuning

MAX_SIDE = 1025


class SurfacesOptions(TabOptions, SurfaceSetting):
    """The Surfaces tab's options, which its controls edit and its link stores."""

    key = PAGE
    title = "Surfaces"
    shows_generator = False
    source_menu = "kind"
    of_one_source = ("lags", "no_data")

    kind: param.Selector = param.Selector(
        objects=SURFACE_TITLES | {"Hills in Tennessee (real)": "jacksboro", "Your file": UPLOAD},
        label="Surface",
    )
    side = side_parameter(MAX_SIDE)
    no_data = param.Number(
        default=None, label="Code for no data", doc="Such as -9999. Empty guesses it; nan keeps every value."
    )
    lags = param.Range(
        default=None,
        bounds=(1, 1024),
        label="Read H at lags",
        doc="Two powers of two, such as 4,32, in cells. Empty takes the finest that can be trusted.",
    )
    order: param.Selector = param.Selector(
        objects={"second: bends": 2, "first: steps": 1}, label="Differences"
    )
    line = Numbers(
        default=(0.1, 0.5, 0.9, 0.5),
        label="Line",
        doc="x and y of its start and of its end, as shares of the map. A click on the relief moves it too.",
    )
    fold: param.Selector = param.Selector(
        objects={"the mean of all blocks": True, "the whole map": False}, label="Curvature shows"
    )
    form: param.Selector = param.Selector(objects=MAP_FORMATS, label="Format")

    def show_tuned(self, tuning: HeightTuning) -> None:
        """Show the tuner's answer, on the lags that it was tuned for.

        If the tuner chose the octaves too, the surface stays tuned as H moves.
        """
        stack, options, theory = tuning.stack, tuning.options, tuning.roughness
        tuned = options.octaves is None and tuning.hurst <= self.param.hurst.bounds[1]
        self.param.update(
            kind="perlin", noise=options.chosen_noise, lacunarity=stack.lacunarity, cell=stack.cell
        )
        if tuned:
            self.param.update(hurst=tuning.hurst, tuned=True, gain=None, octaves=None)
        else:
            self.param.update(gain=stack.gain, octaves=stack.octaves)
        first, *_, last = theory.lags[theory.fitted].tolist()
        self.side = min(max(self.side, 4 * last), MAX_SIDE)
        self.lags = (first, last) if 4 * last <= self.side else None


_PROMPT = "Drop or choose a height map to measure: TIFF, PNG, SRTM, RAW, .npy or text"
# The screen's height, less the page's bar and its words
_ROOM = "max(100vh - 150px - var(--lrdviz-strips, 0px) - var(--more-words, 0px), 300px)"
_IF_NARROW = "min(96vw, 56vh, (900px - 100vw) * 1000)"  # below 900 pixels the relief has a row to itself
_RELIEF = f"min({_ROOM}, max(45vw, {_IF_NARROW}))"
_UPPER, _LOWER = (f"calc({share} * clamp(440px, 45vw, {_ROOM}))" for share in (0.58, 0.41))
_LINE, _WARNING = 20, 38  # pixels that each takes
_LINE_LENGTH = 110  # characters of notes, that take about one more line
_COST_A_CELL = 3  # of making, measuring and drawing a map
_BYTES_A_CELL = 60  # while the page works on it


class SurfacesPage(Page[SurfaceFrame]):
    """The Surfaces tab's controls and layout."""

    options_class = SurfacesOptions
    plot_names = ("relief", "structure", "profile", "curvature")
    word_names = ("readout",)
    numbers = {"roughness": roughness_figures}

    def build(self) -> tuple[list[Part], list[Any]]:
        names = [name for name in SurfaceSetting.param if name not in ("name", "kind")]
        self._controls = {"kind": group(self.source_menu())}
        self._controls |= {name: group(self.control(name)) for name in (*names, "no_data")}
        self._note, self._afresh = Text(), draw_afresh(self.state)
        self._how = section("How it works", self._note)
        lattice = [self._controls[name] for name in ("noise", "lacunarity", "cell")]
        self._lattice = section("Noise, lacunarity, cell", *lattice)
        sidebar = [
            *(part for part in self._controls.values() if part not in lattice),
            self._afresh,
            side_by_side(self.control("form"), self.download_button("Download", self._file)),
            DropZone(_PROMPT, HEIGHT_MAP, MAX_UPLOAD_BYTES, self.accept, self.loop),
            self._lattice,
            self._how,
        ]
        self._plots = self._laid_out()
        return sidebar, [Form(self.text("readout")), self._plots]

    def _laid_out(self) -> Any:
        relief = self.chart("relief", height=_RELIEF, caption_lines=1, on_tap=self._move_line)
        structure = self.chart("structure", options=self.controls("lags", "order"), height=_UPPER)
        profile = self.chart("profile", "1 1 160px", self.controls("line"), height=_LOWER)
        curvature = self.chart(
            "curvature", f"0 1 calc({_LOWER} + 25px)", self.controls("fold"), height=_LOWER
        )
        beside = column(
            row(structure), row(profile, curvature), styles={"flex": "1 1 340px", "min-width": "0"}
        )
        plots = row(row(relief, flex=f"0 1 {_RELIEF}"), beside)
        plots.styles = {**plots.styles, "justify-content": "center"}
        return plots

    def after_paint(self, frame: SurfaceFrame) -> None:
        found = frame.roughness
        lines = 1 + sum(map(len, found.notes)) // _LINE_LENGTH
        more = 0 if frame.ground.model else _LINE * lines + _WARNING * len(found.warnings)
        self._plots.styles = {**self._plots.styles, "--more-words": f"{more}px"}

    @property
    def _is_generated(self) -> bool:
        return self.options.kind in SURFACES

    @property
    def needs_measured(self) -> bool:
        return self.state.sources.shows_upload(self.key)

    def main_parameter(self) -> Any:
        return next((self.options.param[name] for name in self.live_options()), None)

    def live_options(self) -> list[str]:
        in_use = self.options.in_use() if self._is_generated else []
        return [name for name in ("hurst", "gain", "octaves") if name in in_use]

    def _move_line(self, x: float, y: float) -> None:
        """Move the nearer end of the profile's line to a click on the relief."""
        if self.frame and not self.problem:
            size = np.flip(self.frame.ground.map.values.shape)
            ends, place = np.reshape(self.options.line, (2, 2)), np.clip([x, y] / size, 0, 1)
            ends[np.linalg.norm((ends - place) * size, axis=1).argmin()] = place.round(4)
            self.options.line = tuple(ends.ravel().tolist())

    def _show_controls(self) -> None:
        if self._is_generated:
            in_use = self.options.in_use()
        elif self.needs_measured:
            in_use = ["kind", "no_data"]
        else:
            in_use = ["kind"]
        for name, part in self._controls.items():
            part.visible = name in in_use
        self._lattice.visible = "noise" in in_use
        self._afresh.visible = self._how.visible = self._is_generated
        if kind := SURFACES.get(self.options.kind):
            self._note.show(Paragraph(kind.how_it_works), Paragraph(kind.citation, "quiet"))

    def _read(self, upload: Upload, no_data: float | None) -> SourcedMap:
        ground = SourcedMap.uploaded(upload.name, upload.contents, no_data)
        capacity.hold(self.loop, "map", _BYTES_A_CELL * ground.map.values.size)
        return ground

    def _source(self) -> tuple[object, Callable[[], SourcedMap], float]:
        """Give a key that tells this map from any other, a function that makes it, and the
        cost of its frame.
        """
        if self._is_generated:
            chosen, seed = self.options.chosen(), self.state.source.seed
            make = partial(SourcedMap.generated, SurfaceSetting(**chosen), seed)
            return (chosen, seed), make, _COST_A_CELL * chosen["side"] ** 2
        if not self.needs_measured:
            return self.options.kind, SourcedMap.real, MODERATE
        upload = self.state.sources.uploads.get(self.key)
        if not upload:
            raise ValueError("No height map is open. Drop or choose a file.")
        code = self.options.no_data
        return (upload, str(code)), partial(self._read, upload, code), upload.cost

    def prepare(self) -> Job:
        self._show_controls()
        (key, make, cost), view = self._source(), self.snapshot()

        def compute() -> SurfaceFrame:
            ground = self.stages.get("ground", key, make)
            revise_cost(_COST_A_CELL * ground.map.values.size)
            return frame_of(ground, view, self.stages)

        return self.frame_job(compute, cost, None if self.needs_measured else self.state.source.seed)

    def _file(self) -> tuple[str, Job]:
        frame, form = self.current_frame(), self.options.form
        make = partial(map_file, frame.ground.map, form, frame.ground.link)
        cost = _COST_A_CELL * frame.ground.map.values.size
        return f"lrdviz-surface.{form}", Job(make, cost, frame.key and (frame.key, form))
