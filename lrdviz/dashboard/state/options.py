"""What each page lets one choose. Widgets, links and saved settings all derive from these."""

from typing import Any

import param

from lrdviz.analysis.construction import SIZES
from lrdviz.analysis.examples import EXAMPLES
from lrdviz.analysis.landscape.setting import SURFACE_TITLES, SurfaceSetting, side_parameter
from lrdviz.analysis.practice import PRACTICE
from lrdviz.analysis.readings import USUAL_FIT_RANGE
from lrdviz.analysis.subject import MATRIX_VIEWS
from lrdviz.analysis.tuning.height_report import HeightTuning
from lrdviz.analysis.tuning.libraries import LIBRARIES
from lrdviz.analysis.tuning.request import CELL_BOUNDS, ROUGHNESS_BOUNDS
from lrdviz.cache import kept
from lrdviz.estimators import METHODS, TITLES
from lrdviz.estimators.fractional import HIGHEST_ORDER
from lrdviz.generators import GENERATORS, Perlin
from lrdviz.generators.parameters import Numbers, Seconds, Stepped, SteppedInteger, declared_like
from lrdviz.generators.perlin.tuner import CRITERIA
from lrdviz.io.limits import MAX_VALUES
from lrdviz.io.maps.writing import MAP_FORMATS
from lrdviz.io.steering import MISSING_POLICIES
from lrdviz.plots.linked.marginal import MARGINAL_VIEWS
from lrdviz.plots.linked.traces import VALUE_AXES
from lrdviz.surfaces.perlin import GAIN_BOUNDS
from lrdviz.surfaces.tuning import USUAL_CELL
from lrdviz.theory.lattice import FADES
from lrdviz.traces.timeline import SECONDS

MAX_SIZE = 2**22
MAX_SIDE = 1024
UPLOAD = "upload"
VIEWS = {"Five plots": "plots", "Self-similarity": "zooms"}
_GENERATOR_TITLES = {
    kind.title: name for name, kind in GENERATORS.items()
}  # each State keeps its own current
_LIBRARY_TITLES = {library.title: name for name, library in LIBRARIES.items()}
_METHOD_TITLES = {title: method for method, title in METHODS.items()}


@kept
def defaults_of(kind: Any) -> dict[str, Any]:
    """Of every option that the class declares."""
    return {name: kind.param[name].default for name in kind.param if name != "name"}


def _length(default: int, longest: int = MAX_SIZE) -> SteppedInteger:
    stops = [2**power for power in range(8, longest.bit_length())]
    return SteppedInteger(
        default, stops=stops, bounds=(64, longest), label="Length", doc="How many samples the trace has."
    )


class SourceOptions(param.Parameterized):
    generator: param.Selector = param.Selector(objects=_GENERATOR_TITLES, label="Generator")
    size = _length(2**16)
    seed = param.Integer(
        default=1,
        bounds=(0, 2**128),
        label="Seed",
        doc="The same seed gives the same trace, here and in Python.",
    )


class OverviewOptions(param.Parameterized):
    aggregation: param.Selector = param.Selector(
        objects={f"{4**power:,}": 4**power for power in range(7)}, label="Averaged over"
    )
    path: param.Selector = param.Selector(
        objects={"noise": False, "cumulative path": True}, label="Trace shows"
    )
    log_acf: param.Selector = param.Selector(
        objects={"log-log": True, "linear": False}, label="Correlation axes"
    )
    matrix_view: param.Selector = param.Selector(objects=MATRIX_VIEWS, label="Covariance shows")
    matrix_size: param.Selector = param.Selector(
        default=32, objects={f"{n} × {n}": n for n in (16, 32, 64, 128, 256)}, label="Covariance size"
    )


class CompareOptions(OverviewOptions):
    reference = param.Boolean(
        default=True,
        label="Reference",
        doc="While nothing is pinned, the live setting has exact fGn beside it, or else classic RMD.",
    )


class ZoomableOptions(param.Parameterized):
    window = param.Range(
        default=None, bounds=(0, MAX_VALUES), label="Zoom to samples", doc="First and last, such as 0,500."
    )


class LinkedOptions(OverviewOptions, ZoomableOptions):
    view: param.Selector = param.Selector(objects=VIEWS, label="View")
    value_axis: param.Selector = param.Selector(objects=VALUE_AXES, label="Value axis")
    marginal_view: param.Selector = param.Selector(objects=MARGINAL_VIEWS, label="Marginal shows")
    row = param.Integer(
        default=None,
        bounds=(0, 10**6),
        label="Covariance row",
        doc="To plot against fGn's. Clicking the heatmap sets it too.",
    )
    focus = param.Number(
        default=0.5,
        bounds=(0, 1),
        step=0.01,
        label="Zoom in on",
        doc="The share of the way along the trace. A click sets it too.",
    )
    fit_range = param.Range(
        default=USUAL_FIT_RANGE,
        bounds=(1, MAX_VALUES),
        label="Fit range",
        doc="The scales, in samples, that the fitted lines use. It is the green band on the three curves.",
    )
    selection = param.Range(
        default=None,
        bounds=(0, MAX_VALUES),
        label="Measure only samples",
        doc="First and last, such as 1000,9000. Dragging on the trace sets it too.",
    )


class ExploreOptions(LinkedOptions):
    view: param.Selector = param.Selector(objects=VIEWS | {"Construction": "construction"}, label="View")
    others = param.Boolean(
        label="Show more samples", doc="The next few seeds, faintly under this one, so that chance is seen."
    )
    step = param.Integer(default=1, bounds=(1, 99), label="Step")
    build_size: param.Selector = param.Selector(
        default=32, objects={f"{n} samples": n for n in SIZES}, label="Build a trace of"
    )


class TuneOptions(param.Parameterized):
    purpose: param.Selector = param.Selector(
        objects={"a rate, such as traffic": "rate", "a height, such as terrain": "height"},
        label="The noise is",
        doc="A rate's H is its long memory. For terrain, textures and motion, H is the roughness.",
    )
    start: param.Selector = param.Selector(
        objects={
            "my time scales": "scales",
            "the Measure page's trace": "measured",
            "octaves and a factor": "octaves",
            "a gain, to read its H": "gain",
        },
        label="Start from",
    )
    height_start: param.Selector = param.Selector(
        objects={"the target alone": "target", "my octaves": "octaves", "a gain, to read its H": "gain"},
        label="Start from",
    )
    roughness = param.Number(
        default=0.5, bounds=ROUGHNESS_BOUNDS, step=0.01, label="Target H", doc="The lower, the rougher."
    )
    gain = param.Number(
        default=0.5,
        bounds=GAIN_BOUNDS,
        softbounds=(0.2, 2),
        step=0.01,
        label="Gain",
        doc="Or persistence: how many times stronger each octave is than the one before.",
    )
    library: param.Selector = param.Selector(objects=_LIBRARY_TITLES, label="Library")
    height_library: param.Selector = param.Selector(
        default="fastnoiselite", objects=_LIBRARY_TITLES, label="Library"
    )
    noise: param.Selector = param.Selector(
        objects={"automatic": None, "Perlin": "gradient", "value": "value", "simplex": "simplex"},
        label="Kind",
        doc="The libraries' Perlin noise is gradient noise. It suits a height, and value noise a rate.",
    )
    cell = param.Number(
        default=USUAL_CELL,
        bounds=CELL_BOUNDS,
        label="Cell",
        doc="How many samples apart the coarsest knots are: 1 / frequency.",
    )
    lacunarity = declared_like(SurfaceSetting.param.lacunarity)
    fade: param.Selector = param.Selector(objects=list(FADES), label="Fade", doc=Perlin.param["fade"].doc)
    view: param.Selector = param.Selector(
        objects={"the answer": "answer", "the criteria's curves": "curves"}, label="Plots show"
    )
    interval = param.String(
        default="10 ms",
        allow_None=True,
        label="Interval",
        doc="The time between samples, such as 1 ms. Empty counts in samples.",
    )
    longest = param.String(
        default="10 min",
        label="Longest scale",
        doc="That matters to you, such as 5 min. Past it the memory may end.",
    )
    random_start = param.Boolean(default=True, label="Random start", doc=Perlin.param["random_start"].doc)
    hurst = param.Number(
        default=0.7,
        bounds=(0.01, 0.99),
        softbounds=(0.5, 0.99),
        step=0.01,
        label="Target H",
        doc="The H that the noise should have.",
    )
    octaves = param.Integer(
        default=15,  # enough for a rate's readings, and not too fine for a height
        bounds=Perlin.param.octaves.bounds,
        softbounds=Perlin.param.octaves.softbounds,
        label=Perlin.param.octaves.label,
        doc=Perlin.param.octaves.doc,
    )
    factor = declared_like(Perlin.param.factor)
    criterion: param.Selector = param.Selector(
        objects=CRITERIA, label="Criterion for H", doc="Which reading must equal the target."
    )
    matched = param.Boolean(label="Match the octaves to fGn", doc=Perlin.param["matched_hurst"].doc)


class ShapeOptions(ZoomableOptions):
    capacity = param.Number(
        default=2.5,
        bounds=(1e-100, 1e100),
        label="Capacity C",
        doc="The most that the link carries in one sample.",
    )
    window = param.Range(default=(0, 400))


class QueueOptions(ZoomableOptions):
    traffic: param.Selector = param.Selector(
        objects={"the generator": "generator", "the Measure page's trace": "measured"}, label="Traffic from"
    )
    start: param.Selector = param.Selector(
        objects={"a utilisation": "utilisation", "a capacity": "capacity", "a buffer": "buffer"},
        label="Start from",
        doc="From a utilisation or a capacity, it finds the buffer. From a buffer, it finds the capacity.",
    )
    utilisation = param.Number(
        default=0.5,
        bounds=(0.05, 0.99),
        step=0.01,
        label="Utilisation",
        doc="The mean traffic over the server's rate.",
    )
    capacity = param.String(
        default="2",
        label="Capacity",
        doc="Served in each sample. With a bin width it is in bit/s, such as 20M.",
    )
    buffer = param.String(
        default="20",
        label="Buffer",
        doc="With a bin width it is in bytes, such as 64 kB, or a delay, such as 20 ms.",
    )
    probability = Stepped(
        0.01,
        stops=(1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1),
        bounds=(1e-9, 0.5),
        label="Share of time above",
        doc="The probability that an unlimited queue stands above the buffer. It is not the loss.",
    )
    bin_width = param.String(
        default=None, label="Bin width", doc="Such as 10 ms. The values are then bytes a bin."
    )
    rate = param.String(default=None, label="Mean (bit/s)", doc="Such as 10M. The traffic is scaled to it.")


class ReadingOptions(param.Parameterized):
    """The arguments of `read_trace`."""

    column = param.String(default=None, label="Column")
    bin_width = Seconds(
        default=None,
        bounds=(0, 1e9),
        label="Bin width (s)",
        doc="For packets or arrival times, such as 10 ms. Empty chooses one; 0 keeps one sample a row.",
    )
    missing: param.Selector = param.Selector(objects=MISSING_POLICIES, label="Missing values and gaps")
    sentinels = Numbers(
        default=None,
        label="Codes for no reading",
        doc="Such as -999. Empty guesses them; a lone comma keeps every value.",
    )
    decimal: param.Selector = param.Selector(
        objects={"detect": None, "point": ".", "comma": ","}, label="Decimal mark"
    )
    sheet = param.String(
        default=None,
        label="Sheet",
        doc="Of a workbook; or a zip's member, a .mat variable or a path in JSON.",
    )
    rows = param.String(
        default=None, label="Rows", doc="The lines to take as they are, such as 5-200 or 5-90,95-."
    )
    header = param.Integer(default=None, bounds=(0, MAX_VALUES), label="Header line", doc="0 for none.")
    separator = param.String(
        default=None,
        label="Separator",
        doc="A few characters; or tab, space, or wide for two blanks or more.",
    )
    time_column = param.String(
        default=None,
        label="Time column",
        doc="A name or position, several such as year+month, or 0 for none.",
    )
    time_unit: param.Selector = param.Selector(
        objects={"detect": None} | {unit: unit for unit in SECONDS}, label="Time unit"
    )
    time_format = param.String(default=None, label="Time format", doc="Such as %d/%m/%Y %H:%M.")
    where = param.String(
        default=None,
        label="Only rows where",
        doc="A column and its value, such as event=r or 1=r. A * takes any.",
    )


class MeasureOptions(LinkedOptions):
    view: param.Selector = param.Selector(
        objects={"Answer": "plots", "Self-similarity": "zooms"}, label="View"
    )
    trace: param.Selector = param.Selector(
        objects={f"{each.title} (synthetic)": name for name, each in PRACTICE.items()}
        | {f"{each.title} (real)": name for name, each in EXAMPLES.items()},
        label="Trace",
    )
    remedies = param.String(
        default=None,
        label="Remedies, in order",
        doc="The buttons fill this in. Some take a value: detrend=2, wider_bins=60.",
    )
    period = param.String(
        default=None, label="Known period", doc="Of a cycle, in samples or such as 1 d. Empty looks for one."
    )
    rolling_window = param.String(
        default=None, label="Window of H over time", doc="In samples, or such as 30 d. Empty chooses one."
    )
    method: param.Selector = param.Selector(
        default="wavelet", objects={title: method for method, title in TITLES.items()}, label="Fit to show"
    )
    ar_order = param.Integer(default=1, bounds=(0, HIGHEST_ORDER), label="AR order p")
    ma_order = param.Integer(default=0, bounds=(0, HIGHEST_ORDER), label="MA order q")
    own_range = param.Boolean(
        label="Fit all seven over this range", doc="Otherwise each uses its own default range."
    )
    textbook = param.Boolean(label="Textbook forms", doc="Leave each estimator's known bias uncorrected.")
    twin = param.Boolean(label="Synthetic twin")
    twin_size = param.Integer(
        default=None, bounds=(64, MAX_SIZE), label="Twin's length", doc="In samples. Empty takes the data's."
    )


class StudyOptions(param.Parameterized):
    view: param.Selector = param.Selector(
        objects={"Estimators' bias": "bias", "Which generator?": "scoreboard"}, label="View"
    )
    score_hurst: param.Selector = param.Selector(
        default=0.8,
        objects={
            f"{each:g}": each for each in (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95)
        },
        label="Hurst parameter H",
    )
    score_size: param.Selector = param.Selector(
        default=4096, objects={f"{4**power:,}": 4**power for power in range(4, 10)}, label="Length of a trace"
    )
    generators = param.ListSelector(
        default=["circulant", "sra"], objects=_GENERATOR_TITLES, label="Generators"
    )
    hursts = Numbers(default=(0.6, 0.7, 0.8, 0.9), label="Values of H", doc="With commas between them.")
    methods = param.ListSelector(
        default=["whittle", "variance_time", "wavelet"], objects=_METHOD_TITLES, label="Estimators"
    )
    replicates = SteppedInteger(
        50,
        stops=(5, 10, 20, 50, 100, 200, 500, 1000),
        bounds=(2, 1000),
        label="Replicates",
        doc="Traces for each generator and H.",
    )
    size = _length(2**12, longest=2**18)
    textbook = param.Boolean(label="Textbook forms", doc="Leave each estimator's known bias uncorrected.")


class SurfacesOptions(SurfaceSetting):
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
        doc="Two powers of two, such as 4,32. Empty takes the finest that can be trusted.",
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
        """On the lags that it is tuned for. One from the target alone stays tuned as H moves."""
        stack, request, theory = tuning.stack, tuning.request, tuning.roughness
        tuned = request.octaves is None and tuning.hurst <= self.param.hurst.bounds[1]
        self.param.update(
            kind="perlin", noise=request.chosen_noise, lacunarity=stack.lacunarity, cell=stack.cell
        )
        if tuned:
            self.param.update(hurst=tuning.hurst, tuned=True, gain=None, octaves=None)
        else:
            self.param.update(gain=stack.gain, octaves=stack.octaves)
        first, *_, last = theory.lags[theory.fitted].tolist()
        self.side = min(max(self.side, 4 * last), MAX_SIDE)
        self.lags = (first, last) if 4 * last <= self.side else None
