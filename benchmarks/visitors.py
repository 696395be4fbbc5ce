"""A visitor without a browser: it speaks Bokeh's protocol, so a hundred fit beside the server."""

import asyncio
import json
import re
import time
from urllib.parse import parse_qsl

from bokeh.core.serialization import Serializer
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

TIMEOUT = 180


def parts_of(part):
    return (
        [part, *(each for child in part.get("children", []) for each in parts_of(child))]
        if part["visible"]
        else []
    )


class Visitor:
    def __init__(self):
        self.trees, self.models, self.news, self.lost = {}, {}, asyncio.Event(), False
        self.files = 0  # that it has been sent

    @classmethod
    async def join(cls, port, query=""):
        self, url = cls(), f"127.0.0.1:{port}/explore"
        page = await AsyncHTTPClient().fetch(
            f"http://{url}?{query}", request_timeout=TIMEOUT, connect_timeout=TIMEOUT
        )
        token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        self.socket = await websocket_connect(
            f"ws://{url}/ws", subprotocols=["bokeh", token], connect_timeout=TIMEOUT, max_message_size=2**30
        )
        self.socket.protocol.set_nodelay(True)  # as browsers do
        await self.socket.read_message()  # the server is not ready until its ACK
        self.reader = asyncio.create_task(self._read())
        self._write("PULL-DOC-REQ", {})
        await self.until(lambda: self.trees)
        self._event("document_ready", [])
        return self

    def _write(self, kind, content):
        for piece in ({"msgid": str(time.monotonic()), "msgtype": kind}, {}, content):
            self.socket.write_message(json.dumps(piece))

    def _event(self, name, entries):
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": entries}}
        self._write(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        )

    def _note(self, item):
        """Keeps every form's tree, and which model its messages go to."""
        data = item.get("attributes", {}).get("data") if isinstance(item.get("attributes"), dict) else None
        if isinstance(data, dict) and "tree" in data.get("attributes", {}):
            self.models[data["id"]], self.trees[data["id"]] = (
                item["id"],
                json.loads(data["attributes"]["tree"]),
            )
        elif item.get("attr") == "tree":
            self.trees[item["model"]["id"]] = json.loads(item["new"])
        return item

    async def _read(self):
        while (frame := await self.socket.read_message()) is not None:
            if isinstance(frame, str) and '"tree"' in frame:
                json.loads(frame, object_hook=self._note)
                self.news.set()
            if isinstance(frame, str) and '"contents"' in frame:
                self.files += 1
                self.news.set()
            if isinstance(frame, str) and '"from"' in frame:  # The server asks for an upload's next piece.
                self._is_asked = True
                self.news.set()
        self.lost = True

    async def until(self, condition):
        async with asyncio.timeout(TIMEOUT):
            while not condition():
                await self.news.wait()
                self.news.clear()

    def _parts(self):
        return (part for tree in self.trees.values() for part in parts_of(tree))

    def shows(self, text):
        return any(text in part.get("html", "") for part in self._parts())

    @property
    def link(self):
        """What the address bar holds. It changes in the message that brings a frame."""
        return next((dict(parse_qsl(part["query"])) for part in self._parts() if "query" in part), {})

    @property
    def is_waiting(self):
        return self.shows("Working…") or self.shows("Simulating")

    def _send(self, label, **message):
        form, part = next(
            (form, part)
            for form, tree in self.trees.items()
            for part in parts_of(tree)
            if part.get("label") == label or (part["kind"] == "drop" and part["label"].startswith(label))
        )
        entries = [["id", part["id"]], *map(list, message.items())]
        self._event(
            "data_event",
            [["model", {"id": self.models[form]}], ["data", {"type": "map", "entries": entries}]],
        )

    def use(self, label, value=None):
        self._send(label, **({} if value is None else {"value": value}))

    def choose(self, label, text):
        """Picks the first option of a menu that holds this text."""
        options = next(part["options"] for part in self._parts() if part.get("label") == label)
        self.use(label, next(place for place, option in enumerate(options) if text in option))

    def open(self, label):
        self._send(label, open=True)

    def type(self, label, text):
        self._send(label, typed=text)

    async def upload(self, label, name, contents):
        self._is_asked = False
        self._send(label, upload=1, name=name, size=len(contents))
        await self.until(lambda: self._is_asked)
        self._send(label, upload=1, piece=Serializer(deferred=False).encode(contents))

    async def move(self, hurst):
        """Seconds until the frame for this H has arrived."""
        began = time.perf_counter()
        self.use("Hurst parameter H", [hurst])
        await self.until(lambda: self.shows(f"Target H <b>{hurst:.3f}"))
        return time.perf_counter() - began

    def leave(self):
        self.reader.cancel()
        self.socket.close()
