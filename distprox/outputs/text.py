"""Solutions as lines of text, CSV or JSON, on standard output or in a file."""

import contextlib
import os
import select
import sys
from collections.abc import Callable, Iterator
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Sets, chunks
from distprox.errors import DistproxError, InputError
from distprox.formats.spelling import Style
from distprox.outputs.decoding import MANY_ROWS, Decoder
from distprox.outputs.files import create_locked, is_device, write_all
from distprox.outputs.lines import LineRenderer, render_orders, with_graph_number
from distprox.outputs.ordering import Ordering
from distprox.outputs.writer import Encoder, SolutionWriter

Text = bytes | NDArray[np.uint8]

STYLES: dict[str, Style] = {".txt": "text", ".csv": "csv", ".jsonl": "json"}
STANDARD_OUTPUT = 1  # This is its file descriptor.
DENSE = 12  # Solutions are dense if they hold at least one element in this many.
FLAGS_AT_ONCE = 1 << 19  # This many rows times elements still fit in the processor's cache.


def style_of(path: str | None, as_json: bool, styles: dict[str, Style] = STYLES) -> Style:
    """Return the style of text that a file's name, or else --json, asks for."""
    flag_style: Style = "json" if as_json else "text"
    if path is None or path == "-":
        return flag_style
    style = styles.get(os.path.splitext(path)[1].lower())
    if style is None and not is_device(path):
        raise InputError(
            f"The name {path} must end in .jsonl, .csv or .txt. "
            "A listing may also go to .parquet, and a run that can be resumed to .msgpack."
        )
    if as_json and style not in (None, "json"):
        raise InputError(f"--json writes to standard output or to a .jsonl file, not to {path}.")
    return style or flag_style


class TextFile:
    """Standard output, or a file. The file is created only when it is opened, so that bad input leaves none behind."""

    def __init__(self, path: str | None, force: bool, clear_terminal: Callable[[], None]) -> None:
        """`clear_terminal` is called before anything is written to a terminal, to remove the progress line."""
        self.path = None if path == "-" else path
        self._force = force
        self._clear_terminal = clear_terminal
        self._on_terminal = self.path is None and sys.stdout.isatty()
        self._file: BinaryIO | None = None
        self._array_separator: bytes | None = None  # Within `json_array`, this goes before the next line.

    @property
    def created(self) -> bool:
        return self._file is not None

    def open(self) -> None:
        if self.path is not None and self._file is None:
            self._file = create_locked(self.path, self._force)

    def write(self, text: Text) -> None:
        self.open()
        if self._on_terminal and len(text):
            self._clear_terminal()
        if self._array_separator is not None and len(text):
            text = self._array_separator + b",\n".join(bytes(text).splitlines())
            self._array_separator = b",\n"
        file = self._file or sys.stdout.buffer
        try:
            write_all(file, text if isinstance(text, bytes) else text.data)
            file.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            raise DistproxError(f"Cannot write {self.path or 'to standard output'}: {error.strerror}.") from error

    def write_line(self, line: str) -> None:
        self.write(f"{line}\n".encode())

    @contextlib.contextmanager
    def json_array(self) -> Iterator[None]:
        """Make one JSON array of the lines that are written in the block.

        After an error the array is left open, so that it cannot be taken for a complete one.
        """
        self._array_separator = b"[\n"
        yield
        is_empty = self._array_separator == b"[\n"
        self._array_separator = None
        self.write(b"[]\n" if is_empty else b"\n]\n")

    def check_reader(self) -> None:
        """Raise BrokenPipeError if the other end of a pipe has gone, even though there is nothing to write."""
        if self.path is not None:
            return
        poll = select.poll()
        poll.register(STANDARD_OUTPUT, select.POLLERR)
        if any(events & select.POLLERR for _, events in poll.poll(0)):
            raise BrokenPipeError

    def close(self) -> None:
        if self._file:
            self._file.close()


class LineEncoder(Encoder):
    """Makes one line of each solution."""

    def __init__(
        self, decoder: Decoder, style: Style, graph: int | None = None, ordering: Ordering | None = None
    ) -> None:
        """`graph` is the number of the graph, if the input has several. An `ordering` prints solutions as orders."""
        self.decoder = decoder
        self.style = style
        self.graph = graph
        self.ordering = ordering
        if ordering:
            self._renderer = LineRenderer(ordering.labels, style, pairs=False)
        else:
            self._renderer = LineRenderer(decoder.elements, style, decoder.pairs)

    def encode(self, solutions: Sets) -> Iterator[Text]:
        for text in self._render(solutions):
            yield with_graph_number(bytes(text), self.graph, self.style) if self.graph else text

    def _render(self, solutions: Sets) -> Iterator[Text]:
        decoder = self.decoder
        size = max(1, len(decoder.elements))
        if self.ordering:
            for chunk in chunks(solutions, FLAGS_AT_ONCE // size):
                orders = map(self.ordering.order_of, decoder.shown(chunk).tolist())
                yield render_orders(self._renderer, orders)
        elif len(solutions) >= MANY_ROWS and DENSE * decoder.mean_size(solutions) >= size:
            for chunk in chunks(solutions, FLAGS_AT_ONCE // size):
                yield self._renderer.render_rows(decoder.in_element_order(chunk))
        else:
            for chunk in chunks(solutions, decoder.chunk_size(solutions)):
                yield self._renderer.render_lists(decoder.lists(chunk))


class TextWriter(SolutionWriter):
    """Writes lines through a function, such as `TextFile.write`. Several graphs may share one file."""

    def __init__(self, write: Callable[[Text], None], encoder: LineEncoder) -> None:
        self.encoder = encoder
        self._write = write
        write(heading(encoder.graph, encoder.style))

    def write(self, piece: Text) -> None:
        self._write(piece)


def heading(graph: int | None, style: Style) -> bytes:
    """Return the line that goes before the solutions of one graph among several. Only plain text has one."""
    if graph and style == "text":
        return b"# graph %d\n" % graph
    return b""
