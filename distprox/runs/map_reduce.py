"""`map_reduce`: a run whose workers hand their solutions to the user's function, and send back only its values."""

import functools
import operator
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from distprox.bits.batches import Sets, chunks
from distprox.errors import IncompleteError
from distprox.outputs.decoding import Decoder
from distprox.outputs.files import FilePath
from distprox.outputs.result_file.reader import ResultFile
from distprox.outputs.result_file.reduced import unpack
from distprox.outputs.writer import Encoder
from distprox.runs.run import Run, Watch

Mapper = Callable[[NDArray[np.bool_], list[Any]], Any]
Reducer = Callable[[Any, Any], Any]


class MappingEncoder(Encoder):
    """Each of its pieces is a value of the mapper, or several of those joined by the reducer."""

    folds = True

    def __init__(self, decoder: Decoder, mapper: Mapper, reducer: Reducer) -> None:
        self.decoder = decoder
        self.mapper = mapper
        self.reducer = reducer
        self.elements = list(decoder.elements)
        self.modules = tuple({*_modules_of(mapper), *_modules_of(reducer)})

    def encode(self, solutions: Sets) -> Iterator[Any]:
        values = map(self.value_of, chunks(solutions, self.decoder.array_rows(None)))
        yield functools.reduce(self.reducer, values)

    def value_of(self, solutions: Sets) -> Any:
        return self.mapper(self.decoder.shown(solutions), self.elements)

    def size(self, piece: Any) -> int:
        return 0

    def merged(self, pieces: list[Any]) -> list[Any]:
        if not pieces:
            return pieces
        return _CopiedList([functools.reduce(self.reducer, pieces)])


class _CopiedList(list[Any]):
    """A list whose arrays travel as copies. Ray would hand over read-only ones, in memory that the cluster owns."""

    def __reduce__(self) -> tuple[Any, ...]:
        from distprox.runtime.backends.ray.shipping import by_value

        unpickle = by_value(list(self), ())
        return operator.call, (unpickle,)


def reduced_value(run: Run, mapper: Mapper, reducer: Reducer, checkpoint: FilePath | None, watch: Watch | None) -> Any:
    """Carry out the run, and return the value of all its solutions."""
    encoder = MappingEncoder(run.decoder, mapper, reducer)
    run.search(watch=watch, encoder=encoder)
    if run.stopped_by:
        advice = f" The same call goes on from {checkpoint}." if checkpoint else ""
        raise IncompleteError(f"The time limit stopped the search, so the value is not that of all solutions.{advice}")
    if run.ended and checkpoint:
        state = ResultFile(checkpoint).checkpoint or {}
        values = unpack(state["value"]) if "value" in state else []
    else:
        values = run.collector.folded
    if values:
        return values[0]
    no_solutions = np.zeros((0, run.decoder.row_bytes), np.uint8)
    return encoder.value_of(no_solutions)


def _modules_of(function: Any) -> list[str]:
    """Return the module of a function, or of the function that a partial application wraps."""
    if isinstance(function, functools.partial):
        return _modules_of(function.func)
    module = getattr(function, "__module__", None)
    return [] if module in (None, "__main__") else [str(module)]
