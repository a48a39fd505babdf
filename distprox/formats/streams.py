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
from distprox.formats.readers import edgelist, graph6, sif
from distprox.formats.readers.graph6 import Graph6Lines
from distprox.formats.registry import BY_EXTENSION, BY_NAME
from distprox.formats.source import (
    LoadedSource,
    Source,
    compression_of,
    decompressed,
    extension_of,
    load_source,
    unreadable,
)

BLOCK = 2**16  # This many bytes are read at a time.
BLOCKS_AHEAD = 16  # A thread reads at most this many blocks ahead of their use.
_MOST_BYTES_WITHOUT_CODE = 2**16  # A file that has more such bytes before its second graph is no stream.
_SIGNATURE_BYTES = 10  # This many bytes show whether a file is compressed.


class Stream:
    """The lines of such an input. A fault in it raises `InputError`, after the lines before the fault."""

    def __init__(self, head: bytes, blocks: Iterator[bytes], file: "_Recorded") -> None:
        self._head = head
        self._rest = blocks
        self._file = file

    def lines(self) -> Iterator[Graph6Lines]:
        """Yield the lines in batches, and wait for each."""
        return graph6.lines_of(self._blocks())

    def eager_lines(self) -> Generator[Graph6Lines, None, None]:
        """Yield batches without waiting. Each has the lines that have come since the last, which may be none."""
        ahead: queue.Queue[bytes | BaseException | None] = queue.Queue(BLOCKS_AHEAD)
        dropped = threading.Event()
        threading.Thread(target=self._read_ahead, args=(ahead, dropped), name="distprox-reader", daemon=True).start()
        try:
            yield from graph6.lines_of(_gathered(ahead))
        finally:
            dropped.set()
            _taken(ahead)  # This wakes the thread if it waits for room.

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
    """Yield all that is in the queue, again and again. The last item in it is None, or an error."""
    while True:
        items = _taken(ahead)
        yield b"".join(item for item in items if isinstance(item, bytes))
        if items and items[-1] is None:
            return
        if items and isinstance(items[-1], BaseException):
            raise items[-1]


def opened(source: Source, format: str | None) -> Stream | Source:
    """Return a stream if the source is one, and otherwise a source with the same content: a pipe is read only once."""
    named = BY_NAME[format] if format else BY_EXTENSION.get(extension_of(source))
    declared = named is graph6.FORMAT
    left_to_content = not format and named in (None, edgelist.FORMAT)
    if not declared and not left_to_content:
        return source
    try:
        file = _Recorded(source)
    except (OSError, ValueError, AttributeError):
        return source  # Its reader will say what is wrong.
    with contextlib.ExitStack() as stack:
        stack.callback(file.close)
        blocks = _content(file)
        if (head := _head(blocks, declared)) is not None:
            file.recording = False
            stack.pop_all()
            return Stream(head, blocks, file)
        file.rewind()
        file.recording = False
        return load_source(source, io.BufferedReader(file))


def _head(blocks: Iterator[bytes], declared: bool) -> bytes | None:
    """Return the first blocks if the file is a stream, and otherwise None.

    A stream begins with two graphs. If the format is `declared`, any second line will do, and so will no line at all.
    """
    head: list[bytes] = []

    def kept_blocks() -> Iterator[bytes]:
        without_code = 0  # Another format may have any number of such bytes, and must not be read to its end here.
        for block in blocks:
            head.append(block)
            if not re.search(rb"[?-~]", block):
                without_code += len(block)
            if without_code > _MOST_BYTES_WITHOUT_CODE:
                raise InputError("The file is no stream.")
            yield block

    try:
        lines = (batch[at : at + 1] for batch in graph6.lines_of(kept_blocks()) for at in range(len(batch)))
        first = next(lines, None)
        if first is None:
            return b"" if declared else None
        second = next(lines, None) if graph6.is_graph(first) else None
    except InputError:
        return None
    if second is None:
        return None
    start = b"".join(head)
    # The lone vertices of SIF, such as EGFR and DNA, may be valid codes.
    if declared or (graph6.is_graph(second) and not sif.INTERACTION.search(start.decode("latin-1"))):
        return start
    return None


def _content(file: "_Recorded") -> Iterator[bytes]:
    """Yield the file's content in blocks, as they come, and decompressed."""
    start = b""
    while len(start) < _SIGNATURE_BYTES and b"\n" not in start and (more := file.read(BLOCK)):
        start += more
    file.rewind()
    blocks = iter(lambda: file.read(BLOCK), b"")
    compression = compression_of(start)
    yield from decompressed(compression, blocks) if compression else blocks


class _Recorded(io.RawIOBase):
    """A file that gives what has come without waiting for more, and can go back to its start while it is `recording`.

    It has no lock, so a thread that waits on it holds up nothing, not even the end of the process.
    """

    recording = True
    _owned = False  # This stands if the file cannot be opened, since `close` is called even then.

    def __init__(self, source: Source) -> None:
        file: Any
        if isinstance(source, LoadedSource):
            file = io.BytesIO(source.data)
        else:
            file = sys.stdin.buffer if source == "-" else open(source, "rb", buffering=0)  # noqa: SIM115
        self._file = getattr(file, "raw", file)
        self._owned = source != "-"
        self._record = io.BytesIO()
        self._ended = False

    def rewind(self) -> None:
        self._record.seek(0)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count: int = self._record.readinto(buffer)
        if count or self._ended:  # Reading on would make a terminal wait for a second Ctrl-D.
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
