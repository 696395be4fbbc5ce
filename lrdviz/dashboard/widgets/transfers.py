"""Files from and to the browser."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from lrdviz.dashboard.runtime import capacity
from lrdviz.dashboard.runtime.jobs import Job, JobRunner, explanation
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.widgets.parts import Button, Message, Part, Report
from lrdviz.io.limits import MEGABYTE
from lrdviz.messages import quoted


@dataclass(eq=False, init=False)
class DropZone(Part):
    """Takes a file in pieces. The server enforces the limit, and the session outlives a refusal."""

    kind = "drop"
    label: str

    def __init__(
        self, label: str, limit: int, accept: Callable[[str, bytes], None], loop: PageLoop, report: Report
    ) -> None:
        super().__init__()
        self.label, self._loop = label, loop
        self._limit, self._accept, self._report = limit, accept, report
        self._upload, self._name, self._size, self._received = None, "", 0, bytearray()

    def receive(self, message: Message) -> None:
        if "name" in message:
            self._upload = message["upload"]
            self._name = str(message["name"])
            self._size = int(message["size"])
            self._received = bytearray()
        elif message["upload"] != self._upload:
            return
        elif not message["piece"]:
            return self._end(f"The browser could not read {quoted(self._name)}. Choose a single file.")
        else:
            self._received += message["piece"]
        size = max(self._size, len(self._received))
        if size > self._limit:
            return self._end(
                f"{quoted(self._name)} has {size / MEGABYTE:,.1f} MB, and the limit here is "
                f"{self._limit // MEGABYTE} MB. Cut it down, or use the lrdviz command."
            )
        try:
            capacity.hold(self._loop, self.id, size)
        except ValueError as error:
            return self._end(str(error))
        if len(self._received) < self._size:
            self.send({"upload": self._upload, "from": len(self._received)})
        else:
            self._end(None)

    def _end(self, problem: str | None) -> None:
        self.send({"upload": self._upload})
        contents, self._received, self._upload = bytes(self._received), bytearray(), None
        capacity.hold(self._loop, self.id, 0)
        if problem:
            self._report(problem)
        else:
            self._accept(self._name, contents)


class Download(Button):
    """`prepare` takes a snapshot, and returns the file's name and the job that makes its bytes."""

    def __init__(
        self, label: str, prepare: Callable[[], tuple[str, Job]], loop: PageLoop, report: Report
    ) -> None:
        super().__init__(label, lambda: self._runner.request())
        self._label, self._prepare, self._report = label, prepare, report
        self._runner = JobRunner(
            loop, self._job, self._hand_over, lambda: setattr(self, "label", "Preparing…")
        )

    def _job(self) -> Job:
        name, job = self._prepare()
        return Job(lambda: {"name": name, "contents": job.compute()}, job.cost)

    def _hand_over(self, done: Future[dict[str, Any]]) -> None:
        self.label = self._label
        if error := done.exception():
            self._report(explanation(error))
        else:
            self.send(done.result())
