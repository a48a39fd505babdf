"""Matrices and ballots as graphs, and the margins that both may hold.

The *margin* of a over b is the number of voters who rank a above b, less those who rank b above a. The *majority graph*
has an arc for each positive margin, which is its weight. An antisymmetric matrix holds margins already. In any other
matrix, every entry is an edge.
"""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from distprox.errors import InputError
from distprox.formats import limits
from distprox.formats.attributes import UNNAMED
from distprox.formats.graph import GraphBuilder, Integers
from distprox.formats.limits import MAX_VERTICES, check_size
from distprox.formats.parsing import as_float, counted, line_error, shown

MAX_CANDIDATES = 5_000  # Their table of margins takes 200 MB.
MAX_VOTERS = 10**18

_BALLOTS_IN_A_BYTE = 255


class MatrixEntries(NamedTuple):
    """The entries that a matrix stores, as parallel arrays."""

    rows: NDArray[Any]
    columns: NDArray[Any]
    numbers: NDArray[Any]  # their values, perhaps rounded
    exact: NDArray[Any]  # their values as the input has them, from which weights are made
    lines: NDArray[Any] | None = None

    @classmethod
    def typed(cls, entries: Iterable[tuple[int, int, int, str]]) -> "MatrixEntries":
        """Collect the entries of a file. Each is a line, a row, a column and a number as it was typed."""
        lines, rows, columns = array("i"), array("i"), array("i")
        numbers = array("d")
        texts: list[str] = []
        positive = 0
        for line, row, column, text in entries:
            number = as_float(text)
            lines.append(line)
            rows.append(row)
            columns.append(column)
            numbers.append(number)
            texts.append(text)
            # Among margins only the positive entries are edges, and there are as many negative ones.
            positive += number > 0
            if len(texts) > limits.MAX_EDGES:
                check_size(edges=max(positive, len(texts) - positive))
        return cls(np.array(rows), np.array(columns), np.array(numbers), np.array(texts, object), np.array(lines))

    def where(self, chosen: NDArray[np.bool_]) -> "MatrixEntries":
        lines = None if self.lines is None else self.lines[chosen]
        return MatrixEntries(self.rows[chosen], self.columns[chosen], self.numbers[chosen], self.exact[chosen], lines)

    def is_antisymmetric(self) -> bool:
        """Return whether each entry is the negative of the one across the diagonal. A matrix of zeros is not."""
        negative = self.numbers < 0
        positive = self.numbers > 0
        if not negative.any() or negative.sum() != positive.sum() or np.isnan(self.numbers).any():
            return False
        above = self.rows[positive].astype(np.int64) * MAX_VERTICES + self.columns[positive]
        mirrored = self.columns[negative].astype(np.int64) * MAX_VERTICES + self.rows[negative]
        by_above, by_mirrored = above.argsort(), mirrored.argsort()
        if not np.array_equal(above[by_above], mirrored[by_mirrored]):
            return False
        wins, losses = self.numbers[positive][by_above], self.numbers[negative][by_mirrored]
        return bool(np.allclose(wins, -losses, rtol=1e-9, atol=0))


def add_matrix(builder: GraphBuilder, entries: MatrixEntries) -> bool:
    """Add an arc from the row to the column for each entry, or for each positive one if the entries are margins.

    Return whether they are margins.
    """
    if entries.is_antisymmetric():
        builder.notes.append(
            "The matrix is antisymmetric, so it was read as margins: only its positive entries are arcs."
        )
        _add_margins(builder, entries.where(entries.numbers > 0))
        return True
    if len(entries.numbers) and (builder.wanted.weight or (entries.numbers != 1).any()):
        builder.attributes.edge_names[UNNAMED] = True
    _add_entries(builder, entries, {UNNAMED: entries.exact})
    return False


def _add_margins(builder: GraphBuilder, wins: MatrixEntries) -> None:
    """The arcs get their weights without being asked, since a ranking without them answers another question."""
    builder.wanted = builder.wanted._replace(weight=builder.wanted.weight or UNNAMED)
    builder.attributes.implied = UNNAMED
    weights = {UNNAMED: wins.exact, "one": np.ones(len(wins.rows), np.int8)}
    if len(wins.rows):
        builder.attributes.edge_names |= dict.fromkeys(weights, True)
    _add_entries(builder, wins, weights)


def _add_entries(builder: GraphBuilder, entries: MatrixEntries, weights: dict[str, NDArray[Any]]) -> None:
    check_size(edges=len(entries.rows))
    wanted = weights.get((builder.wanted.weight or "").casefold())
    if wanted is None:
        builder.add_all(entries.rows, entries.columns)
        return
    # A narrow float prints as it was typed only while it keeps its NumPy type.
    values = list(wanted) if wanted.dtype.kind == "f" else wanted.tolist()
    builder.add_all(entries.rows, entries.columns, values, None if entries.lines is None else entries.lines.tolist())


def check_candidates(count: int) -> None:
    if count > MAX_CANDIDATES:
        raise InputError(f"The ballots have more than {MAX_CANDIDATES:,} candidates, which is the limit.")


class _Ballot(NamedTuple):
    candidates: Sequence[int]
    places: Sequence[int]  # A place grows down the ranking, and tied candidates share one.


class Election:
    """Collects ballots, and then adds their majority graph to a builder, whose vertices are the candidates."""

    def __init__(self, builder: GraphBuilder) -> None:
        self.builder = builder
        self.voters = 0
        self.lengths: set[int] = set()  # how many candidates a ballot ranks
        self._ballots: dict[int, list[_Ballot]] = defaultdict(list)  # by their numbers of voters

    def add(self, line: int, voters: int, ranking: Sequence[Sequence[str]]) -> None:
        """Add the ballot of some voters. `ranking` has the groups of tied candidates, from the best to the worst."""
        self.voters += voters
        if self.voters > MAX_VOTERS:
            raise line_error(line, f"There are more than {MAX_VOTERS:,} voters, which is the limit.")
        groups = list(filter(None, ranking))
        names = [name for group in groups for name in group]
        check_candidates(len(names))
        if len(set(names)) < len(names):
            twice = next(name for at, name in enumerate(names) if name in names[:at])
            raise line_error(line, f"The ballot ranks {shown(twice)} twice.")
        candidates = list(map(self.builder.vertex, names))
        check_candidates(len(self.builder.labels))
        places = [place for place, group in enumerate(groups) for _ in group]
        self._ballots[voters].append(_Ballot(array("h", candidates), array("h", places)))
        self.lengths.add(len(names))

    def finish(self) -> GraphBuilder:
        builder = self.builder
        wins = self._wins()
        has_majority = wins > wins.T
        check_size(edges=int(has_majority.sum()))
        winners, losers = has_majority.nonzero()
        margins = wins[winners, losers] - wins[losers, winners]
        _add_margins(builder, MatrixEntries(winners, losers, margins, margins))
        builder.notes.append(f"Read the ballots of {counted(self.voters, 'voter')} as their majority graph.")
        if min(self.lengths) < len(builder.labels):
            builder.notes.append("Some ballots are incomplete; a voter counts for a pair only by ranking both.")
        return builder

    def _wins(self) -> Integers:
        """Return the number of voters who rank each candidate above each other one."""
        order = len(self.builder.labels)
        wins = np.zeros((order, order), np.int64)
        for voters, ballots in self._ballots.items():
            long_ballots = []
            for ballot in ballots:
                if 8 * len(ballot.candidates) >= order:
                    long_ballots.append(ballot)
                else:  # A short ballot touches only its own cells.
                    places = np.array(ballot.places)
                    cells = np.ix_(ballot.candidates, ballot.candidates)
                    wins[cells] += voters * (places[:, None] < places)
            for start in range(0, len(long_ballots), _BALLOTS_IN_A_BYTE):
                wins += np.int64(voters) * _count_wins(long_ballots[start : start + _BALLOTS_IN_A_BYTE], order)
        return wins


def _count_wins(ballots: list[_Ballot], order: int) -> NDArray[np.uint8]:
    """Count the ballots that rank each candidate above each other one. Bytes make that many times faster."""
    wins = np.zeros((order, order), np.uint8)
    for ballot in ballots:
        # A candidate who is not ranked is last as a winner and first as a loser, and so counts in no pair.
        as_winner = np.full(order, order, np.int16)
        as_loser = np.zeros(order, np.int16)
        as_winner[ballot.candidates] = as_loser[ballot.candidates] = ballot.places
        wins += (as_winner[:, None] < as_loser).view(np.uint8)
    return wins
