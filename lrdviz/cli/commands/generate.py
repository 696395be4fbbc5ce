"""Write a trace as CSV, plain text or .npy, or as packets for a simulator."""

import argparse
import secrets
import sys
import threading
from collections.abc import Collection, Iterator
from concurrent.futures import Future, wait
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

from lrdviz.arrays import Array, as_count
from lrdviz.assessment.measurement import Measurement
from lrdviz.assessment.twin.comparison import TwinComparison
from lrdviz.cli.flags import add_flag, flag_for
from lrdviz.cli.inputs import add_input_options, explained_by, read_input
from lrdviz.cli.output import destination, progress_bar
from lrdviz.generators import GENERATORS, Generator, Perlin
from lrdviz.io.writing import FORMATS, chunk_length, chunks_of, write_chunks
from lrdviz.settings import Settings
from lrdviz.settings.twin_file import load_twin, twin_to_json
from lrdviz.settings.values import from_text
from lrdviz.traffic.packing import PACKET_FORMATS, packing_of_model
from lrdviz.traffic.shaping import shape

_OWN = "model."  # keeps a generator's parameters apart from the command's options of the same name
_UNSET = argparse.SUPPRESS  # so that an option given before the generator's name survives


def _add_output_options(parser: argparse.ArgumentParser, taken: Collection[str] = ()) -> None:
    """Add the flags for the trace and its packets, except those whose names are `taken` by the generator."""
    group = parser.add_argument_group("trace and output", argument_default=_UNSET)
    group.add_argument(
        "--size", type=float, help="samples; default: 65536, the data's with --like, or endless with --stream"
    )
    group.add_argument("--seed", type=int, help="the same seed gives the same trace; default: a fresh one")
    group.add_argument("--stream", action="store_true", help="draw from a stream, if the generator has one")
    flags = ["--columns"] if "sources" in taken else ["--sources", "--columns"]
    group.add_argument(
        *flags, dest="sources", type=int, metavar="K", help="independent sources, a column each"
    )
    group.add_argument("--capacity", type=float, metavar="C", help="shape the trace into [0, C]")
    group.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    group.add_argument(
        "--format", choices=[*FORMATS, *PACKET_FORMATS], help="default: by the file's ending, else txt"
    )
    group = parser.add_argument_group("packets", argument_default=_UNSET)
    flags = ["--bit-rate"] if "rate" in taken else ["--rate", "--bit-rate"]
    group.add_argument(
        *flags,
        dest="rate",
        metavar="R",
        help="the mean, in bit/s, such as 10M; default: the values are bytes, unless too small to keep H",
    )
    for name, kind, text in (
        ("bin_width", str, "how long a sample lasts, such as 1ms; default: a twin's own, or 0.01"),
        ("packet_size", int, "bytes; default: the largest that keeps H, from 64 to 1000"),
    ):
        if name not in taken:
            group.add_argument(flag_for(name), type=kind, help=text)


def _add_model_options(parser: argparse.ArgumentParser, kind: type[Generator]) -> None:
    """Add a flag for each of a generator's parameters."""
    group = parser.add_argument_group("model", argument_default=_UNSET)
    for name in kind._parameter_names():
        add_flag(group, kind.param[name], _OWN + name)
    if "hurst" not in kind.param and kind._takes_hurst():
        group.add_argument(
            "--hurst",
            dest=f"{_OWN}hurst",
            metavar="HURST",
            type=float,
            help="Tune the other parameters for this H, over the trace's length.",
        )
    group.add_argument(
        "--peakedness",
        dest=f"{_OWN}peakedness",
        metavar="PEAKEDNESS",
        type=float,
        help="Set the variance to mean × peakedness.",
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--settings", type=Path, metavar="FILE", help="a saved setting, in place of a generator"
    )
    parser.add_argument("--like", metavar="FILE", help="data to make a twin of, in place of a generator")
    parser.add_argument(
        "--save-twin", metavar="FILE", help="with --like: keep the twin; only -o then writes a trace"
    )
    parser.add_argument("--twin", metavar="FILE", help="a saved twin, in place of a generator")
    _add_output_options(parser, taken=["bin_width"])  # the reading has one, and it serves for both
    add_input_options(parser)
    kinds = parser.add_subparsers(dest="generator", metavar="GENERATOR")
    for name, kind in GENERATORS.items():
        command = kinds.add_parser(name, help=kind.title, description=kind.how_it_works)
        _add_model_options(command, kind)
        _add_output_options(command, kind._parameter_names())


def _length(given: dict[str, Any]) -> int | None:
    """Give the number of samples that is asked for. It is None for an endless stream."""
    if "stream" in given and "size" not in given:
        return None
    return as_count(given.get("size", Settings.size), "--size")


def _model(name: str, given: dict[str, Any]) -> Generator:
    """Build the named generator from its flags, and refuse a flag that would have no effect."""
    kind, size = GENERATORS[name], _length(given)
    given = {key.removeprefix(_OWN): value for key, value in given.items() if key.startswith(_OWN)}
    values = {
        key: from_text(kind.param[key], value) if isinstance(value, str) else value
        for key, value in given.items()
        if key in (*kind._parameter_names(), "peakedness")
    }
    if "hurst" in given and "hurst" not in kind.param:
        model = kind._aiming_at(given["hurst"], values.get("longest", size), **values)
        if tuned := [key for key, value in values.items() if getattr(model, key, value) != value]:
            raise ValueError(f"--hurst sets {flag_for(tuned[0])}. Give one or the other.")
        if isinstance(model, Perlin) and model.reach < (size or 0):
            print(
                f"With these octaves the memory ends at {model.reach:,} samples, so the whole trace reads a "
                "lower H. Leave them to the tuner for that H throughout.",
                file=sys.stderr,
            )
    else:
        model = kind(**values)
    if unused := values.keys() - {*model._active_parameters(), "peakedness"}:
        raise ValueError(f"{flag_for(min(unused))} has no effect with the other options. See --help.")
    return model


def _like(given: dict[str, Any]) -> Settings:
    """Make the twin of a data file, report on it, and save it if that is asked for."""
    trace = read_input(given["like"], argparse.Namespace(**given))
    with explained_by(trace):
        twin = TwinComparison.of(Measurement(trace, given["period"]))
    for sentence in [*trace.notes, twin.buffers.summary, *twin.cautions]:
        print(sentence, file=sys.stderr)
    if given["save_twin"]:
        with destination(given["save_twin"]) as file:
            file.write(twin_to_json(twin.model).encode())
    return Settings(twin.model, twin.size)


def _settings(given: dict[str, Any]) -> Settings:
    """Gather what fixes the trace, from whichever of the four sources is given."""
    if sum(bool(given[name]) for name in ("settings", "generator", "like", "twin")) != 1:
        raise ValueError(
            f"Give either --settings FILE, --like FILE, --twin FILE or a generator: {', '.join(GENERATORS)}."
        )
    if not given["like"] and (given["remedies"] or given["column"]):
        raise ValueError("The options for reading a file, and the remedies, go with --like FILE.")
    if given["save_twin"] and not given["like"]:
        raise ValueError("--save-twin goes with --like FILE, the data to make a twin of.")
    if given["settings"]:
        settings = Settings.from_json(given["settings"].read_bytes())
    else:
        if given["like"]:
            settings = _like(given)
        else:
            settings = Settings(
                load_twin(given["twin"]) if given["twin"] else _model(given["generator"], given)
            )
        settings.seed = secrets.randbits(31)
        if "seed" not in given and sys.stderr.isatty():
            print(f"Using --seed {settings.seed}", file=sys.stderr)
    settings.size = as_count(given.get("size", settings.size), "--size")
    settings.seed = as_count(given.get("seed", settings.seed), "--seed", least=0)
    settings.capacity = given.get("capacity", settings.capacity)
    return settings


def _whole_trace(settings: Settings, sources: int | None, bar: Any) -> Array:
    """Generate the trace in a thread, so that the progress bar ticks and Ctrl-C is heard."""
    made: Future[Array] = Future()

    def make() -> None:
        try:
            made.set_result(settings.trace(sources))
        except Exception as error:
            made.set_exception(error)

    threading.Thread(target=make, daemon=True).start()
    bar.set_description("generating", refresh=False)
    while wait([made], timeout=0.2).not_done:
        bar.update(0)
    bar.set_description("writing", refresh=False)
    return made.result()


def _stream(settings: Settings, sources: int | None) -> Any:
    if not hasattr(settings.model, "stream"):
        able = ", ".join(name for name, kind in GENERATORS.items() if hasattr(kind, "stream"))
        raise ValueError(f"{settings.generator} cannot stream. Leave out --stream, or use one of: {able}.")
    stream = settings.model.stream(settings.seed, **({"sources": sources} if sources else {}))
    return stream if settings.capacity is None else shape(stream, settings.capacity)


def _taken(stream: Any, size: int | None) -> Iterator[Array]:
    """Yield pieces of a stream, up to `size` samples or without end."""
    step = chunk_length(stream.sources)
    if size is None:
        return (stream.take(step) for _ in count())
    return (stream.take(min(step, size - start)) for start in range(0, size, step))


def _write_packets(
    file: BinaryIO, traffic: Any, form: str, settings: Settings, given: dict[str, Any]
) -> None:
    from lrdviz.traffic.packets import packets

    width = None if given["like"] else given["bin_width"]  # there it is for reading, and the twin keeps it
    packing = packing_of_model(settings.model, form, width, given.get("packet_size"), given.get("rate"))
    packets(traffic, **vars(packing), duration=settings.size * packing.bin_width).write(file, form)
    print(f"The file has {packing}.", file=sys.stderr)


def run(options: argparse.Namespace) -> None:
    given = vars(options)
    settings, path = _settings(given), given.get("output")
    if given["save_twin"] and path is None:
        return
    sources = as_count(given["sources"], "--sources") if "sources" in given else None
    ending = Path(path or "").suffix.lower().lstrip(".")
    form = given.get("format") or (ending if ending in (*FORMATS, *PACKET_FORMATS) else "txt")
    size = _length(given) and settings.size
    if form not in PACKET_FORMATS and given.keys() & {"rate", "packet_size"}:
        raise ValueError(
            f"--rate and --packet-size are for packets. Give --format, one of: {', '.join(PACKET_FORMATS)}."
        )
    if size is None and (form in PACKET_FORMATS or (path not in (None, "-") and not Path(path).is_fifo())):
        raise ValueError(
            "An endless stream would fill the disk. Give --size, or read its values from standard output."
        )
    if form in ("npy", "pcap", "ns2") and path in (None, "-") and sys.stdout.isatty():
        raise ValueError(f"A .{form} file is binary. Give --output FILE, or redirect it.")

    with destination(path) as file, progress_bar(size, "samples") as bar:
        bar.disable = bar.disable or file.isatty()
        traffic = _stream(settings, sources) if "stream" in given else _whole_trace(settings, sources, bar)
        if form in PACKET_FORMATS:
            return _write_packets(file, traffic, PACKET_FORMATS[form], settings, given)

        def counted() -> Iterator[Array]:
            for chunk in _taken(traffic, size) if "stream" in given else chunks_of(traffic):
                yield chunk
                bar.update(chunk.shape[-1])

        write_chunks(file, counted(), form, size, sources)
