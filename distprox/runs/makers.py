"""What workers can make of solutions: lines, compressed batches, rows for a table, or the user's own values."""

import functools
import operator
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Packed, Sets, chunks
from distprox.formats.spelling import Style
from distprox.outputs.decoding import ENOUGH_ROWS, Decoder
from distprox.outputs.lines import LineWriter, OrderWriter, of_graph
from distprox.outputs.result_file.compression import Compressed, compress
from distprox.runs.ordering import Ordering
from distprox.runtime.contract.making import Maker

Text = bytes | NDArray[np.uint8]
Mapper = Callable[[NDArray[np.bool_], list[Any]], Any]
Reducer = Callable[[Any, Any], Any]

DENSE = 12  # solutions that hold one element in so many, or more, are spelled from rows and not from lists
FLAGS_AT_ONCE = 1 << 19  # rows times elements; few enough to stay in the cache


class Lines(Maker):
    """`graph` numbers the input, among the graphs of a file that has several."""

    def __init__(
        self, decoder: Decoder, style: Style, pairs: bool, graph: int | None, ordering: Ordering | None
    ) -> None:
        self.decoder, self.style, self.graph, self.ordering = decoder, style, graph, ordering
        self._orders = OrderWriter(ordering.labels if ordering else (), style)
        self._lines = LineWriter(decoder.elements, style, pairs)

    def make(self, solutions: Sets) -> Iterator[Text]:
        for text in self._texts(solutions):
            yield of_graph(bytes(text), self.graph, self.style) if self.graph else text

    def _texts(self, solutions: Sets) -> Iterator[Text]:
        decoder, size = self.decoder, max(1, len(self.decoder.elements))
        if self.ordering:
            for chunk in chunks(solutions, FLAGS_AT_ONCE // size):
                yield self._orders.render(map(self.ordering.of, decoder.shown(chunk).tolist()))
        elif len(solutions) >= ENOUGH_ROWS and DENSE * decoder.mean_size(solutions) >= size:
            for chunk in chunks(solutions, FLAGS_AT_ONCE // size):
                yield self._lines.of_rows(decoder.arranged(chunk))
        else:
            for chunk in chunks(solutions, decoder.at_once(solutions)):
                yield self._lines.of_lists(decoder.lists(chunk))


class Compressing(Maker):
    def make(self, solutions: Sets) -> Iterator[Compressed]:
        return compress(solutions)

    def size(self, piece: Compressed) -> int:
        return len(piece.data)


class Arranging(Maker):
    """Rows in which bit i says whether element i is shown."""

    def __init__(self, decoder: Decoder) -> None:
        self.decoder = decoder

    def make(self, solutions: Sets) -> Iterator[Packed]:
        return map(self.decoder.arranged, chunks(solutions, FLAGS_AT_ONCE // max(1, len(self.decoder.elements))))

    def size(self, piece: Packed) -> int:
        return piece.nbytes


class Mapping(Maker):
    """A piece is a value of the mapper."""

    folds = True

    def __init__(self, decoder: Decoder, mapper: Mapper, reducer: Reducer) -> None:
        self.decoder, self.mapper, self.reducer, self.elements = decoder, mapper, reducer, list(decoder.elements)
        self.modules = tuple({module for function in (mapper, reducer) for module in _modules_of(function)})

    def make(self, solutions: Sets) -> Iterator[Any]:
        values = map(self.value_of, chunks(solutions, self.decoder.array_rows(None)))
        yield functools.reduce(self.reducer, values)

    def value_of(self, solutions: Sets) -> Any:
        return self.mapper(self.decoder.shown(solutions), self.elements)

    def size(self, piece: Any) -> int:
        return 0

    def merged(self, pieces: list[Any]) -> list[Any]:
        return pieces and _Copied([functools.reduce(self.reducer, pieces)])


class _Copied(list[Any]):
    """Ray would hand the driver arrays that are read-only, and that lie in memory which goes with the cluster."""

    def __reduce__(self) -> tuple[Any, ...]:
        from distprox.runtime.backends.ray.shipping import by_value

        unpickle = by_value(list(self), ())
        return operator.call, (unpickle,)


def _modules_of(function: Any) -> Iterator[str]:
    """Those of a function, or of the one that a partial application wraps."""
    if isinstance(function, functools.partial):
        yield from _modules_of(function.func)
    elif (module := getattr(function, "__module__", None)) not in (None, "__main__"):
        yield str(module)
