"""Tables whose first two columns are evidently not the ends of edges, each with advice on how to read it."""

import re

from distprox.formats.parsing import Row, as_float, is_number, is_whole, is_zero, line_error, shown
from distprox.formats.tables.columns import AXES, column_key, filled_width, find_columns
from distprox.formats.tables.header import Layout
from distprox.formats.tables.rows import TextTable
from distprox.formats.tables.syntax import is_syntax, judge_edges

_ARROWS = {"->", "--", "-", "=>", "→", "-->", ">"}
_TIME_NAMES = {"year", "date", "time", "timestamp", "datetime", "day", "month", "week", "season"}
_DATE = re.compile(r"\d{4}[-/.]\d\d?(?:[-/.]\d\d?)?(?:[T ].*)?|\d\d?[-/.]\d\d?[-/.](?:\d\d){1,2}(?: .*)?")
_YEAR = re.compile(r"(?:1[89]|20)\d\d")
_PAIRS = re.compile(r"\s*\d+ \d+(?:  \d+ \d+){2,}\s*")  # nauty's listg -e
_HYPHENED = re.compile(r"[\w.]+[-–][\w.]+")
_LISTED = re.compile(r"(?:[^\s:]++) ?:((?:\s.*)?)")
_BALLOT = re.compile(r"\d++ ?:[\w\s,{}.'-]++")
_ANSWERS = {"true", "false", "t", "f", "yes", "no", "y", "n"}
_JUDGED = 50  # rows and columns of a matrix
_NO_MATRIX = "this looks like a matrix, but an adjacency matrix is square and holds only numbers, or true and false"
_OTHERWISE = "--columns 1,2 if it is a list of edges"


class _Sample:
    """The first rows of the edges, and their first columns as sets."""

    def __init__(self, table: TextTable, layout: Layout) -> None:
        self.table, self.header, self.ends = table, layout.header[1] if layout.header else [], layout.ends
        start = min(layout.ends)  # after any index column
        self.rows = [fields[start : filled_width(fields)] for _, fields in table.sample[layout.skip :]]
        self.width = min(map(len, self.rows))
        self.firsts, self.seconds, self.thirds = (
            {fields[at] for fields in self.rows if at < len(fields)} - {""} for at in range(3)
        )

    def advise(self, a: int, b: int) -> str:
        """How to choose two other columns as the ends, or insist on the first two."""
        start = min(self.ends)
        return f"pass {self._option(start + a, start + b)}, or {self._option(start, start + 1)} if they are not"

    def _option(self, a: int, b: int) -> str:
        names = self.header[a : b + 1 : b - a]
        usable = len(set(names)) == 2 and all(name and "," not in name and not is_whole(name) for name in names)
        choice = ",".join(names) if usable else f"{a + 1},{b + 1}"
        return "--columns " + (choice if re.fullmatch(r"[\w,]{1,60}", choice) else shown(choice))


def refuse_lookalikes(table: TextTable, layout: Layout) -> list[str]:
    """Raise `InputError` unless the table looks like a list of edges, and return any doubts.

    Advice on other columns comes last, as it would make a graph of syntax too.
    """
    if len(table.sample) <= layout.skip:
        return []
    sample, line = _Sample(table, layout), table.sample[layout.skip][0]
    for test in (_one_word_an_edge, _lists, _damaged_matrix):
        if cause := test(sample):
            raise line_error(line, cause)
    doubts = _judge_labels(sample, [line for line, _ in table.sample[layout.skip :]])
    for test in (_leading_time, _numbers, _points, _other_columns):
        if cause := test(sample):
            raise line_error(line, cause)
    return doubts


def _judge_labels(sample: _Sample, lines: list[int]) -> list[str]:
    """Where spaces separate, an operator further along a row counts too, but not a sign or networkx's dictionary."""
    rows = list(zip(lines, sample.rows, strict=True))
    if sample.width > 2 and len(sample.seconds) == 1 and sample.seconds <= _ARROWS:
        rows = [(line, [fields[0], *fields[2:]]) for line, fields in rows]
    further = _JUDGED if sample.table.separator is None and not sample.header else 0
    suspects = [
        (line, fields)
        for line, fields in rows
        if any(map(is_syntax, fields[:2]))
        or any(is_syntax(word) for word in fields[2:further][:-1] if not fields[2].startswith("{"))
    ]
    return judge_edges(rows, suspects, "put a first line above them that calls their columns source and target")


def refuse_ragged(row: Row, first: Row) -> None:
    """Only some rows may have a weight. Anything else that only some rows have may be a label, or part of one."""
    short, long = sorted((row[1], first[1]), key=len)
    extra = [field for field in long[len(short) :] if field and field[0] != "{"]
    if len(short) > 1 and any(not is_number(field) or (is_whole(field) and is_whole(long[1])) for field in extra):
        raise line_error(
            row[0],
            f"{len(row[1])} fields, but line {first[0]} has {len(first[1])}; put quotes around labels that hold "
            "the separator, pass --format adjlist for adjacency lists, or --columns 1,2 to ignore further columns",
        )


def _one_word_an_edge(sample: _Sample) -> str | None:
    rows = sample.rows
    if all(fields and fields[0].startswith(("(", "[", "{")) for fields in rows):
        ends = (field for fields in rows for field in fields[:2])
        if sample.width < 2 or any(sum(map(end.count, "([{")) != sum(map(end.count, ")]}")) for end in ends):
            return "the rows look like tuples; remove the brackets, or put quotes around labels that have them"
    if all(len(fields) == 1 and _HYPHENED.fullmatch(fields[0]) for fields in rows):
        return "the ends seem to be joined by a hyphen, which labels may hold too; put a space or a comma for it"
    if all(len(fields) == 1 for fields in rows):
        return f"an edge needs two labels, but each row has one, such as {shown(rows[0][0])}"
    if all(map(_PAIRS.fullmatch, sample.table.lines)):
        return f"each line seems to hold the pairs of one graph; write one edge a line, or pass {_OTHERWISE}"
    return None


def _lists(sample: _Sample) -> str | None:
    """Rows of a name, a colon and further names."""
    lines = [line[:4096] for line in sample.table.lines]
    if all(map(_BALLOT.fullmatch, lines)) and any("," in line for line in lines):
        return "the rows are ballots after their counts (--format preflib), or adjacency lists (--format adjlist)"
    listed = [match[1].replace(",", " ").split() for match in map(_LISTED.fullmatch, lines) if match]
    names = {name for names in listed for name in names}
    if len(listed) == len(lines) and not any(map(is_syntax, names)) and names.isdisjoint(("and", "or", "not")):
        return "this looks like adjacency lists; pass --format adjlist"
    return None


def _points(sample: _Sample) -> str | None:
    axes = find_columns(sample.header, AXES)
    if axes and (axes != sample.ends or column_key(sample.header[axes[0]]) != "x"):
        found = not set(axes).isdisjoint(sample.ends)
    else:
        rows, firsts = sample.rows, sample.firsts
        numeric = len(rows) > 1 and all(is_number(field) for fields in rows for field in fields[1:_JUDGED])
        fractions = numeric and any(as_float(value) % 1 > 0 for value in sample.seconds)
        # Points have their own names, or begin with a coordinate.
        apart = len(firsts) == len(rows) or (all(map(is_number, firsts)) and not all(map(is_whole, firsts)))
        paired = len({name[:-1] for name in sample.header[:2]}) == 1 and len(sample.header[0]) > 1  # node1, node2
        found = fractions and apart and not paired and not firsts & sample.seconds
    if found:
        return f"this looks like points or measurements; only the hull problems take points; pass {_OTHERWISE}"
    return None


def _leading_time(sample: _Sample) -> str | None:
    if sample.width < 3 or not sample.firsts or sample.firsts & sample.seconds:
        return None
    named = bool(sample.header) and column_key(sample.header[min(sample.ends)]) in _TIME_NAMES
    worded = not any(map(is_number, sample.seconds | sample.thirds))
    linked = len(sample.seconds & sample.thirds) > max(2, len(sample.seconds | sample.thirds) // 4)
    years = all(map(_YEAR.fullmatch, sample.firsts)) and (worded or linked)
    if named or years or all(map(_DATE.fullmatch, sample.firsts)):
        return f"the first column holds times, so the ends seem to be the next two; {sample.advise(1, 2)}"
    return None


def _numbers(sample: _Sample) -> str | None:
    rows = sample.rows
    if sample.width < 3:
        return None
    ends = sample.seconds | sample.thirds
    if sample.firsts in ({"e"}, {"a"}) and all(map(is_whole, ends)) and len(ends) <= len(rows) + 1:
        return f"this looks like DIMACS without its 'p' line; pass --columns 2,3, or {_OTHERWISE}"
    cells = [field for fields in rows for field in fields[1:_JUDGED]]
    if len(rows) < 3 or not all(map(is_number, cells)):
        return None
    binary = all(as_float(cell) in (0, 1) for cell in cells)
    if all(map(is_number, sample.firsts)):
        hollow = sample.width >= len(rows) and all(is_zero(fields[at]) for at, fields in enumerate(rows[:_JUDGED]))
        found = hollow or (binary and all(as_float(first) in (0, 1) for first in sample.firsts))
    else:
        found = binary and sample.width > 3 and len(sample.firsts) == len(rows)
    return f"{_NO_MATRIX}; pass {_OTHERWISE}" if found else None


def _damaged_matrix(sample: _Sample) -> str | None:
    """The names of the first row come again down a column, or the diagonal is zero, or all cells are yes and no."""
    top, *body = (fields[:_JUDGED] for _, fields in sample.table.sample[:_JUDGED])
    if len(body) < 2 or filled_width(top) < 3:
        return None
    cells = [cell for fields in body for cell in fields[1:] if cell]
    numeric = 2 * sum(map(is_number, cells)) >= len(cells)
    names = {name for name in top if name and not is_number(name)}
    columns = [{fields[at] for fields in body if at < len(fields)} for at in range(len(top))]
    recurring = any(len(names & column) >= max(2, len(names) / 2) for column in columns)
    crossed = all(map(is_number, cells)) and not columns[0].isdisjoint(top[1:])
    named = (recurring or crossed) and not any(map(is_number, top)) and numeric
    diagonal = [fields[at] for at, fields in enumerate([top, *body]) if at < filled_width(fields)]
    hollow = len(diagonal) >= max(3, len(body)) and all(is_number(cell) and is_zero(cell) for cell in diagonal)
    cause = f"{_NO_MATRIX}, with no totals, and with the same names in its first row and column"
    if named or (cells and set(map(str.lower, cells)) <= _ANSWERS):
        return cause
    return f"{cause}; or pass {_OTHERWISE}" if numeric and hollow else None


def _other_columns(sample: _Sample) -> str | None:
    firsts, seconds, thirds = sample.firsts, sample.seconds, sample.thirds
    if not thirds:
        return None
    names = [column_key(name) for name in sample.header[min(sample.ends) :][:3]]
    worded = not any(is_number(third) or third[0] == "{" for third in thirds)
    spaced = sample.table.separator is None and not sample.header
    quoting = "; if names hold spaces, put quotes around them" * spaced
    if sample.width > 2 and not firsts & seconds:
        relation = len(seconds) == 1 < len(thirds) and len(firsts) > 1 and len(sample.rows) > 2
        if (
            (len(seconds) == 1 and seconds <= _ARROWS)
            or names[1:2] == ["predicate"]
            or (worded and (firsts & thirds or relation))
        ):
            sif = ", or --format sif for a relation and its targets" * (not sample.header)
            return f"the ends seem to be in columns 1 and 3; {sample.advise(0, 2)}{sif}{quoting}"
        if worded and seconds & thirds:
            return f"the ends seem to be in columns 2 and 3; {sample.advise(1, 2)}{quoting}"
    if worded and not sample.header and 2 * len(thirds & (firsts | seconds)) >= len(thirds) and sample.width > 2:
        advice = f"pass --format adjlist for adjacency lists, or {_OTHERWISE}"
        return f"the third column holds vertices too; {advice}{quoting}"
    return None
