"""Files from and to the browser."""

from collections.abc import Callable, Hashable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from lrdviz.dashboard.runtime import capacity
from lrdviz.dashboard.runtime.jobs import Job, JobRunner
from lrdviz.dashboard.runtime.loop import PageLoop, open_pages
from lrdviz.dashboard.runtime.queues import JobQueue, export_queue, frame_queue
from lrdviz.dashboard.widgets.file_kinds import FileKind, places_for_data, refuse_if_misplaced
from lrdviz.dashboard.widgets.parts import Button, Message, Part, Wait
from lrdviz.io.limits import MEGABYTE
from lrdviz.messages import quoted
from lrdviz.studies.background import UnguardedScript, Workers, usable_cores

_EXPORT_WORKERS = Workers(min(max(usable_cores() // 2, 1), 2), niceness=10)


@dataclass(eq=False, init=False)
class DropZone(Part):
    """Takes a file in pieces. The server enforces the limit, and the session outlives a refusal."""

    kind = "drop"
    label: str

    def __init__(
        self, label: str, wanted: FileKind, limit: int, accept: Callable[[str, bytes], None], loop: PageLoop
    ) -> None:
        super().__init__()
        self.label, self._loop = label, loop
        self._wanted, self._limit, self._accept = wanted, limit, accept
        self._upload, self._name, self._size, self._received = None, "", 0, bytearray()

    def act(self, message: Message) -> None:
        if "name" not in message and message["upload"] != self._upload:
            return  # It is a piece of a file that another has replaced.
        try:
            self._take(message)
        except Exception:
            self._end()
            raise
        if len(self._received) < self._size:
            self.send({"upload": self._upload, "from": len(self._received)})
            return
        contents = bytes(self._received)
        self._end()
        refuse_if_misplaced(self._name, contents, self._wanted)
        self._accept(self._name, contents)

    def _take(self, message: Message) -> None:
        """The first message names the file, and each later one brings a piece."""
        if "name" in message:
            self._upload = message["upload"]
            self._name = str(message["name"])
            self._size = int(message["size"])
            self._received = bytearray()
        elif message["piece"]:
            self._received += message["piece"]
        else:
            raise ValueError(f"The browser could not read {quoted(self._name)}. Choose a single file.")
        size = max(self._size, len(self._received))
        if size > self._limit:
            # Our own files are small, so a large one in their place is most likely data.
            suggestion = places_for_data() if self._wanted.mark else "Cut it down, or use the lrdviz command."
            raise ValueError(
                f"{quoted(self._name)} has {size / MEGABYTE:,.1f} MB, and the limit here is "
                f"{self._limit // MEGABYTE} MB. {suggestion}"
            )
        capacity.hold(self._loop, self.id, size)

    def _end(self) -> None:
        self.send({"upload": self._upload})
        self._received, self._upload = bytearray(), None
        capacity.hold(self._loop, self.id, 0)


class JobButton(Button):
    """A button that runs the job from `prepare` in a thread, and then passes its result to `take`."""

    def __init__(
        self,
        label: str,
        prepare: Callable[[], Job],
        take: Callable[[Any], None],
        loop: PageLoop,
        wait: Wait | None = None,
        queue_for: Callable[[float], JobQueue] = frame_queue,
    ) -> None:
        super().__init__(label, lambda: self._runner.request(), wait=wait)
        self._label, self._take = label, take
        self._runner = JobRunner(loop, prepare, self._finish, self._working, queue_for)

    def _working(self) -> None:
        self.label = "Preparing…"

    def _finish(self, done: Future[Any]) -> None:
        self.label = self._label
        with self.explaining_errors():
            self._take(done.result())


def export_job(loop: PageLoop, make: Callable[[], bytes], cost: float, key: Hashable | None) -> Job:
    """Give the job that makes a file. `make` must be fit to pickle, so it must hold no code of a user's.

    Drawing and formatting are loops in Python, which would hold up every visitor's page.
    So they go to a worker process, unless this visitor is alone and would only wait for it to start.
    """

    def compute() -> bytes:
        if open_pages() > 1 and loop.workers:
            with suppress(UnguardedScript):
                return _EXPORT_WORKERS.run(make)
        return make()

    return Job(compute, cost, key)


class Download(JobButton):
    """A button that sends a file.

    `prepare` takes a snapshot, and returns the name and the job that makes the bytes.
    """

    def __init__(
        self, label: str, prepare: Callable[[], tuple[str, Job]], loop: PageLoop, wait: Wait | None = None
    ) -> None:
        def named() -> Job:
            name, job = prepare()
            return Job(lambda: {"name": name, "contents": job.result()}, job.cost)

        super().__init__(label, named, lambda file: self.send(file), loop, wait, export_queue)
