"""Inputs of the graph6 family with several graphs. They are read as they come, so they may have any length."""

import contextlib
import io
import queue
import re
import sys
import threading
from collections.abc import Generator, Iterator
from typing import Any

from distprox.errors import InputError
from distprox.formats.detect import EXTENSIONS
from distprox.formats.readers import graph6, sif
from distprox.formats.readers.graph6 import Graph6Lines
from distprox.formats.source import (
    DAMAGE,
    LoadedSource,
    Source,
    compression_of,
    damaged,
    extension_of,
    load_source,
    unreadable,
)

BLOCK = 2**16
BLOCKS_AHEAD = 16
MOST_BARREN = 2**16
SIGNATURE_BYTES = 10  # of the longest that marks a compression


class Stream:
    """The lines of such an input. Any fault of it raises `InputError`, after the lines before."""

    def __init__(self, head: bytes, blocks: Iterator[bytes], file: "_Recorded") -> None:
        self._head, self._rest, self._file = head, blocks, file

    def lines(self) -> Iterator[Graph6Lines]:
        return graph6.lines_of(self._blocks())

    def eager_lines(self) -> Generator[Graph6Lines, None, None]:
        """These never wait: each batch has the lines that have come since the last, which may be none."""
        ahead: queue.Queue[bytes | BaseException | None] = queue.Queue(BLOCKS_AHEAD)
        dropped = threading.Event()
        threading.Thread(target=self._read_ahead, args=(ahead, dropped), name="distprox-reader", daemon=True).start()
        try:
            yield from graph6.lines_of(_gathered(ahead))
        finally:
            dropped.set()
            _taken(ahead)

    def close(self) -> None:
        self._file.close()

    def _blocks(self) -> Iterator[bytes]:
        with contextlib.closing(self):
            yield self._head
            yield from self._rest

    def _read_ahead(self, ahead: "queue.Queue[Any]", dropped: threading.Event) -> None:
        try:
            for block in self._blocks():
                ahead.put(block)
                if dropped.is_set():
                    return
            ahead.put(None)
        except Exception as error:
            ahead.put(error)


def _taken(ahead: "queue.Queue[Any]") -> list[Any]:
    return [ahead.get() for _ in range(ahead.qsize())]


def _gathered(ahead: "queue.Queue[Any]") -> Iterator[bytes]:
    """The last thing in the queue is None, or an error."""
    while True:
        items = _taken(ahead)
        yield b"".join(item for item in items if isinstance(item, bytes))
        if items and items[-1] is None:
            return
        if items and isinstance(items[-1], BaseException):
            raise items[-1]


def opened(source: Source, format: str | None) -> Stream | Source:
    """A stream, if the source is one. Otherwise a source with the same content, as a pipe can be read only once."""
    named = format or EXTENSIONS.get(extension_of(source))
    if named not in (None, "table", *graph6.NAMES):
        return source
    try:
        file = _Recorded(source)
    except (OSError, ValueError, AttributeError):
        return source  # whose reader will say what is wrong
    with contextlib.ExitStack() as stack:
        stack.callback(file.close)
        blocks, declared = _decompressed(file), named in graph6.NAMES
        if head := _head(blocks, declared):
            file.recording = False
            stack.pop_all()
            return Stream(head, blocks, file)
        file.rewind()
        file.recording = False
        return load_source(source, io.BufferedReader(file))


def _head(blocks: Iterator[bytes], declared: bool) -> bytes | None:
    """The first blocks, if they begin with a graph and then a second line. Unless it is `declared`, that is one too."""
    head: list[bytes] = []
    seen = 0

    def kept() -> Iterator[bytes]:
        barren = 0  # bytes with no code among them, of which another format may have any number
        for block in blocks:
            head.append(block)
            barren += 0 if re.search(rb"[?-~]", block) else len(block)
            if barren > MOST_BARREN:
                raise InputError("no stream")
            yield block

    with contextlib.suppress(InputError):
        for lines in graph6.lines_of(kept()):
            for at in range(min(len(lines), 2 - seen)):
                if not ((declared and seen) or graph6.is_graph(lines[at : at + 1])):
                    return None
                seen += 1
            if seen == 2:
                start = b"".join(head)
                # The lone vertices of SIF, such as EGFR and DNA, may be valid codes.
                return start if declared or not sif.INTERACTION.search(start.decode("latin-1")) else None
    return None


def _decompressed(file: "_Recorded") -> Iterator[bytes]:
    start = b""
    while len(start) < SIGNATURE_BYTES and b"\n" not in start and (more := file.read(BLOCK)):
        start += more
    file.rewind()
    if not (compression := compression_of(start)):
        yield from iter(lambda: file.read(BLOCK), b"")
        return
    name, opener = compression
    try:
        with opener(file) as stream:
            yield from iter(lambda: stream.read1(BLOCK), b"")
    except DAMAGE as error:
        raise damaged(name, error) from None


class _Recorded(io.RawIOBase):
    """A file that gives what has come without waiting for more, and can go back to its start while it is `recording`.

    It has no lock, so a thread that waits on it holds up nothing, not even the end of the process.
    """

    recording, _owned = True, False

    def __init__(self, source: Source) -> None:
        file: Any
        if isinstance(source, LoadedSource):
            file = io.BytesIO(source.data)
        else:
            file = sys.stdin.buffer if source == "-" else open(source, "rb", buffering=0)  # noqa: SIM115
        self._file, self._owned = getattr(file, "raw", file), source != "-"
        self._record, self._ended = io.BytesIO(), False

    def rewind(self) -> None:
        self._record.seek(0)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count: int = self._record.readinto(buffer)
        if count or self._ended:  # a terminal would wait for a second Ctrl-D
            return count
        try:
            count = int(self._file.readinto(buffer))
        except OSError as error:
            raise unreadable(error) from None
        self._ended = not count
        if self.recording:
            self._record.write(buffer[:count])
        return count

    def close(self) -> None:
        if self._owned:
            self._file.close()
