"""The public functions that read a result file, and that finish its run."""

from collections.abc import Iterator
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from distprox.api.calling import documents_options, warn
from distprox.bits.batches import chunks
from distprox.options import Settings, checked
from distprox.outputs.files import FilePath
from distprox.runs.run import Run
from distprox.runs.stored import StoredRun
from distprox.runs.summary import Summary


class Results:
    """The solutions in result files. Iterating gives frozensets, and may be done more than once.

    Attributes
    ----------
    problem : str
        The name of the problem.
    elements : list
        The vertices, edges or points, in the order of the columns of `batches`.
    summary : Summary
        It is complete only if the run is finished and no part is missing.
    """

    def __init__(self, stored: StoredRun) -> None:
        self._stored = stored
        self.problem = stored.question.subject.problem
        self.elements = list(stored.question.subject.elements)
        self.summary = stored.summary

    def __iter__(self) -> Iterator[frozenset[Any]]:
        for sets in self._stored.sets():
            yield from self._stored.decoder.sets(sets)

    def batches(self, size: int | None = None) -> Iterator[NDArray[np.bool_]]:
        """Return Boolean arrays of at most `size` rows, with a row for each solution and a column for each element."""
        decoder = self._stored.decoder
        most_rows = decoder.array_rows(size)
        return (decoder.shown(chunk) for sets in self._stored.sets() for chunk in chunks(sets, most_rows))


def read_results(*paths: FilePath, complement: bool | None = None) -> Results:
    """Open a result file, and check it for damage. Reading its solutions takes constant memory.

    It warns if the run is unfinished, or if a part is missing.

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
    True
    """
    stored = StoredRun(paths, complement)
    if gaps := stored.gaps():
        warn(" ".join(gaps))
    return Results(stored)


@documents_options
def resume(path: FilePath, problem: Any = None, **settings: Unpack[Settings]) -> Summary:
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
    return run.finish()
