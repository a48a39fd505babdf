"""The public functions that read a result file, and that finish its run."""

import contextlib
import functools
from collections.abc import Generator, Iterator
from itertools import chain
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from distprox.api.calling import public, search, warn
from distprox.api.iterators import ClosingIterator, CountingIterator
from distprox.api.watching import ProgressChoice, Watcher
from distprox.bits.batches import Sets, chunks
from distprox.options import Selecting, Settings, checked
from distprox.outputs.files import FilePath
from distprox.runs.run import Run
from distprox.runs.selection import Selection
from distprox.runs.stored import StoredRun
from distprox.runs.summary import Summary, headline


class Results:
    """The solutions in result files. Iterating gives frozensets, and may be done more than once.

    Attributes
    ----------
    problem : str
        The name of the problem.
    elements : list
        The vertices, edges or points, in the order of the columns of `batches`.
    summary : Summary
        It is complete only if the run is finished and no part is missing. With filters, it is of the solutions that
        pass them, and the files are read when it is first asked for. It ignores `sample`.
    """

    def __init__(self, selection: Selection, progress: ProgressChoice) -> None:
        self._selection = selection
        self._progress = progress
        self.problem = selection.question.subject.problem
        self.elements = list(selection.question.subject.elements)

    @functools.cached_property
    def summary(self) -> Summary:
        if self._selection.keeps_all:
            return self._selection.summary
        with self._watched():
            return self._selection.summary

    def __repr__(self) -> str:
        """It reads nothing, so with filters it says only how many solutions they choose from."""
        selection = self._selection
        is_whole = selection.keeps_all and selection.sample is None
        source = "" if is_whole else "a selection from "
        return f"<Results of {self.problem}: {source}{headline(selection.stored.summary)}>"

    def __iter__(self) -> Iterator[frozenset[Any]]:
        return chain.from_iterable(map(self._selection.decoder.sets, self._sets()))

    def batches(self, size: int | None = None) -> Iterator[NDArray[np.bool_]]:
        """Return Boolean arrays of at most `size` rows, with a row for each solution and a column for each element."""
        decoder = self._selection.decoder
        most_rows = decoder.array_rows(size)
        arrays = (decoder.shown(chunk) for sets in self._sets() for chunk in chunks(sets, most_rows))
        return CountingIterator(arrays, "Batches")

    def _sets(self) -> Iterator[Sets]:
        def read() -> Generator[Sets, None, None]:
            with self._watched():
                yield from self._selection.batches()

        return ClosingIterator(read())

    @contextlib.contextmanager
    def _watched(self) -> Iterator[None]:
        """Show the progress of one pass over the files."""
        with Watcher(self._progress) as watcher:
            self._selection.stored.watch = watcher.update
            yield


@public
def read_results(
    *paths: FilePath, complement: bool | None = None, progress: ProgressChoice = False, **filters: Unpack[Selecting]
) -> Results:
    """Open a result file, and check it for damage. Reading its solutions takes constant memory.

    The filters, `best` and `sample` choose among the stored solutions. The best go by the weights of the run, or else
    by size. It warns if the run is unfinished, or if a part is missing.

    Parameters
    ----------
    *paths : path
        One .msgpack file, or the files of all the parts of one job.
    complement : bool, optional
        Whether to give what each solution leaves out. The default is what the run was given.

    Returns
    -------
    Results
        An iterable of frozensets. It also has `summary`, `elements`, `problem` and `batches()`.

    Examples
    --------
    >>> import networkx as nx, distprox, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     solutions = list(distprox.maximal_subgraphs(nx.cycle_graph(5), "forest", output=f"{folder}/r.msgpack"))
    ...     set(read_results(f"{folder}/r.msgpack")) == set(solutions)
    ...     list(read_results(f"{folder}/r.msgpack", avoiding=0))
    True
    [frozenset({1, 2, 3, 4})]
    """
    options = checked(filters, Selecting)
    with contextlib.closing(Watcher(progress)) as watcher:
        stored = StoredRun(paths, complement, watcher.update)
    if gaps := stored.gaps():
        warn(" ".join(gaps))
    return Results(Selection(stored, options), progress)


@public
def resume(
    path: FilePath, problem: Any = None, *, progress: ProgressChoice = False, **settings: Unpack[Settings]
) -> Summary:
    """Finish the run in a result file. A `limit` counts the solutions that are already there.

    Parameters
    ----------
    path : path
        The .msgpack file that the run was given as `output`.
    problem : callable or Problem, optional
        A problem of your own must be given again, unless its class can be imported.

    Returns
    -------
    Summary
        It covers the whole run, from its first start.

    Examples
    --------
    >>> import networkx as nx, distprox, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     distprox.summarize(nx.petersen_graph(), "forest", limit=10, output=f"{folder}/r.msgpack").complete
    ...     resume(f"{folder}/r.msgpack").count
    False
    35
    """
    run = Run.resume(path, checked(settings, Settings), problem)
    run.tell = warn
    return search(run, progress).summary
