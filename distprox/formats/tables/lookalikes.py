"""Tables whose first two columns are evidently not the ends of edges, each with advice on how to read it.

Almost any text splits into two columns. So unless its header or the user vouches for it, a table must pass these tests.
"""

import re
from collections.abc import Iterable, Sequence

from distprox.formats.parsing import Row, WarningNote, as_float, is_number, is_whole, is_zero, line_error, shown
from distprox.formats.tables.layout import AXIS_NAMES, Layout, column_key, filled_width, find_columns
from distprox.formats.tables.text_table import TextTable

_OPERATOR = r"[-+*/=<>|&!?~^:;,.$@\\\[\]{}()→←↔⇒≻─-╿]"
_SYNTAX = re.compile(
    rf"^{_OPERATOR}++$"  # a word of punctuation
    rf"|(?:^|\s)(?![-&/](?:\s|$)){_OPERATOR}++(?:\s|$)(?<!\.\.\.)"  # the same inside a label, unless prose has it
    r"|\w>\w++>|(?:^| )(?-i:not|or|NOT|OR|AND) \w"  # rankings and rules
    r"|[*:]=|^\d++:\s|^[!=>]\S|[:;,=]$|^(?:true|false)$",
    re.I,
)
_ARROWS = {"->", "--", "-", "=>", "→", "-->", ">"}
_TIME_NAMES = {"year", "date", "time", "timestamp", "datetime", "day", "month", "week", "season"}
_DATE = re.compile(r"\d{4}[-/.]\d\d?(?:[-/.]\d\d?)?(?:[T ].*)?|\d\d?[-/.]\d\d?[-/.](?:\d\d){1,2}(?: .*)?")
_YEAR = re.compile(r"(?:1[89]|20)\d\d")
_PAIRS = re.compile(r"\s*\d+ \d+(?:  \d+ \d+){2,}\s*")  # as nauty's `listg -e` writes a graph
_HYPHENED = re.compile(r"[\w.]+[-–][\w.]+")
_LISTED = re.compile(r"(?:[^\s:]++) ?:((?:\s.*)?)")
_BALLOT = re.compile(r"\d++ ?:[\w\s,{}.'-]++")
_ANSWERS = {"true", "false", "t", "f", "yes", "no", "y", "n"}
_JUDGED = 50  # This many rows and columns of a matrix are looked at.
_SHOWN_EDGES = 3

_NO_MATRIX = "This looks like a matrix, but an adjacency matrix is square and holds only numbers, or true and false"
_OTHERWISE = "If it is a list of edges, pass --columns 1,2."


def is_syntax(label: str) -> bool:
    """Return whether a label looks like a piece of some language, such as `=`, `a:` or `f(x,`."""
    return bool(_SYNTAX.search(label[:200])) or _has_open_bracket(label)


def _has_open_bracket(label: str) -> bool:
    return sum(map(label.count, "([{")) != sum(map(label.count, ")]}"))


def judge_syntax(rows: Sequence[Row], suspects: Iterable[Row], noun: str, refusal: str) -> list[str]:
    """Refuse the first rows of a file if a third of them are suspect, and return a warning if fewer are.

    `suspects` are the rows with labels that look like syntax. `noun` says what a label was taken for, as in "a vertex".
    `refusal` ends the message.
    """
    suspects = list(suspects)
    if not suspects:
        return []
    line, labels = suspects[0]
    label = shown(next(filter(is_syntax, labels), labels[0]))
    if 3 * len(suspects) < len(rows):
        return [WarningNote(f"On line {line}, {label} looks like syntax, but was read as {noun}.")]
    raise line_error(line, f"{label} looks like syntax, so the file seems to be in no format that is read. {refusal}")


def judge_edges(edges: Sequence[Row], suspects: Iterable[Row], remedy: str) -> list[str]:
    """Do what `judge_syntax` does, with a refusal that shows the first edges and ends in `remedy`."""
    first = ", ".join(" → ".join(map(shown, ends[:2])) for _, ends in edges[:_SHOWN_EDGES])
    refusal = f"As a list of edges it would begin {first}. If those are right, {remedy}."
    return judge_syntax(edges, suspects, "a vertex", refusal)


class _FirstEdges:
    """The first rows below a table's header, without any index column, and their first three columns as sets."""

    def __init__(self, table: TextTable, layout: Layout) -> None:
        self.table = table
        self.names = layout.names
        self.ends = layout.columns
        self.start = min(layout.columns)
        self.line_numbers = [line for line, _ in table.sample[layout.skip :]]
        self.rows = [fields[self.start : filled_width(fields)] for _, fields in table.sample[layout.skip :]]
        self.width = min(map(len, self.rows))
        self.firsts = self._column(0)
        self.seconds = self._column(1)
        self.thirds = self._column(2)

    def _column(self, at: int) -> set[str]:
        return {fields[at] for fields in self.rows if at < len(fields)} - {""}

    def advise(self, a: int, b: int) -> str:
        """Say how to choose two other columns as the ends, or to insist on the first two."""
        return f"If so, pass {self._option(a, b)}, and if not, {self._option(0, 1)}."

    def _option(self, a: int, b: int) -> str:
        a, b = self.start + a, self.start + b
        names = [self.names[at] for at in (a, b) if at < len(self.names)]
        usable = len(set(names)) == 2 and all(name and "," not in name and not is_whole(name) for name in names)
        choice = ",".join(names) if usable else f"{a + 1},{b + 1}"
        return "--columns " + (choice if re.fullmatch(r"[\w,]{1,60}", choice) else shown(choice))


def refuse_lookalikes(table: TextTable, layout: Layout) -> list[str]:
    """Raise `InputError` unless the table looks like a list of edges, and return any warnings.

    Advice on other columns comes last, since following it would make a graph of syntax too.
    """
    if len(table.sample) <= layout.skip:
        return []
    sample = _FirstEdges(table, layout)
    line = sample.line_numbers[0]
    for test in (_one_word_an_edge, _lists, _damaged_matrix):
        if message := test(sample):
            raise line_error(line, message)
    warnings = _judge_labels(sample)
    for test in (_leading_time, _numbers, _points, _other_columns):
        if message := test(sample):
            raise line_error(line, message)
    return warnings


def refuse_ragged(row: Row, first: Row) -> None:
    """Refuse a row of another width than the first, unless the difference is a weight.

    Anything else that only some rows have may be a label, or part of one.
    """
    short, long = sorted((row[1], first[1]), key=len)
    extra = [field for field in long[len(short) :] if field and field[0] != "{"]
    if len(short) > 1 and any(not is_number(field) or (is_whole(field) and is_whole(long[1])) for field in extra):
        raise line_error(
            row[0],
            f"The row has {len(row[1])} fields, but line {first[0]} has {len(first[1])}. "
            "Put quotes around labels that hold the separator, pass --format adjlist for adjacency lists, "
            "or pass --columns 1,2 to ignore further columns.",
        )


def _judge_labels(sample: _FirstEdges) -> list[str]:
    rows = list(zip(sample.line_numbers, sample.rows, strict=True))
    if sample.width > 2 and len(sample.seconds) == 1 and sample.seconds <= _ARROWS:
        rows = [(line, [fields[0], *fields[2:]]) for line, fields in rows]
    spaced = sample.table.separator is None and not sample.names

    def is_suspect(fields: list[str]) -> bool:
        """Where spaces separate, an operator further along counts too, but no final sign or networkx's dictionary."""
        further = fields[2:_JUDGED][:-1] if spaced else []
        if further and further[0].startswith("{"):
            further = []
        return any(map(is_syntax, fields[:2] + further))

    suspects = [row for row in rows if is_suspect(row[1])]
    return judge_edges(rows, suspects, "put a first line above them that calls their columns source and target")


def _one_word_an_edge(sample: _FirstEdges) -> str | None:
    rows = sample.rows
    if all(fields and fields[0].startswith(("(", "[", "{")) for fields in rows):
        ends = (field for fields in rows for field in fields[:2])
        if sample.width < 2 or any(map(_has_open_bracket, ends)):
            return "The rows look like tuples. Remove the brackets, or put quotes around labels that have them."
    if all(len(fields) == 1 and _HYPHENED.fullmatch(fields[0]) for fields in rows):
        return "The ends seem to be joined by a hyphen, which labels may hold too. Put a space or a comma for it."
    if all(len(fields) == 1 for fields in rows):
        return f"An edge needs two labels, but each row has one, such as {shown(rows[0][0])}."
    if all(map(_PAIRS.fullmatch, sample.table.lines)):
        return f"Each line seems to hold the pairs of one graph. Write one edge on each line. {_OTHERWISE}"
    return None


def _lists(sample: _FirstEdges) -> str | None:
    """Find rows of a name, a colon and further names."""
    lines = [line[:4096] for line in sample.table.lines]
    if all(map(_BALLOT.fullmatch, lines)) and any("," in line for line in lines):
        return "The rows are ballots after their counts (pass --format preflib), or adjacency lists (--format adjlist)."
    listed = [match[1].replace(",", " ").split() for match in map(_LISTED.fullmatch, lines) if match]
    names = {name for names in listed for name in names}
    if len(listed) == len(lines) and not any(map(is_syntax, names)) and names.isdisjoint(("and", "or", "not")):
        return "This looks like adjacency lists. Pass --format adjlist."
    return None


def _damaged_matrix(sample: _FirstEdges) -> str | None:
    """Find a table whose first row comes again down a column, whose diagonal is zero, or which is all yes and no."""
    top, *body = (fields[:_JUDGED] for _, fields in sample.table.sample[:_JUDGED])
    if len(body) < 2 or filled_width(top) < 3:
        return None
    message = f"{_NO_MATRIX}, with no totals, and with the same names in its first row and column."
    cells = [cell for fields in body for cell in fields[1:] if cell]
    if cells and set(map(str.lower, cells)) <= _ANSWERS:
        return message
    if 2 * sum(map(is_number, cells)) < len(cells):
        return None

    names = {name for name in top if name and not is_number(name)}
    columns = [{fields[at] for fields in body if at < len(fields)} for at in range(len(top))]
    names_recur = any(len(names & column) >= max(2, len(names) / 2) for column in columns)
    crossed = all(map(is_number, cells)) and not columns[0].isdisjoint(top[1:])
    if (names_recur or crossed) and not any(map(is_number, top)):
        return message

    diagonal = [fields[at] for at, fields in enumerate([top, *body]) if at < filled_width(fields)]
    if len(diagonal) >= max(3, len(body)) and all(is_number(cell) and is_zero(cell) for cell in diagonal):
        return f"{message} {_OTHERWISE}"
    return None


def _leading_time(sample: _FirstEdges) -> str | None:
    if sample.width < 3 or not sample.firsts or sample.firsts & sample.seconds:
        return None
    named = bool(sample.names) and column_key(sample.names[sample.start]) in _TIME_NAMES
    next_two = sample.seconds | sample.thirds
    worded = not any(map(is_number, next_two))
    linked = len(sample.seconds & sample.thirds) > max(2, len(next_two) // 4)
    years = all(map(_YEAR.fullmatch, sample.firsts)) and (worded or linked)
    if named or years or all(map(_DATE.fullmatch, sample.firsts)):
        return f"The first column holds times, so the ends seem to be the next two. {sample.advise(1, 2)}"
    return None


def _numbers(sample: _FirstEdges) -> str | None:
    rows = sample.rows
    if sample.width < 3:
        return None
    ends = sample.seconds | sample.thirds
    if sample.firsts in ({"e"}, {"a"}) and all(map(is_whole, ends)) and len(ends) <= len(rows) + 1:
        return f"This looks like DIMACS without its 'p' line, for which you can pass --columns 2,3. {_OTHERWISE}"
    cells = [field for fields in rows for field in fields[1:_JUDGED]]
    if len(rows) < 3 or not all(map(is_number, cells)):
        return None
    binary = all(as_float(cell) in (0, 1) for cell in cells)
    if all(map(is_number, sample.firsts)):
        square = sample.width >= len(rows)
        zero_diagonal = square and all(is_zero(fields[at]) for at, fields in enumerate(rows[:_JUDGED]))
        is_matrix = zero_diagonal or (binary and all(as_float(first) in (0, 1) for first in sample.firsts))
    else:
        is_matrix = binary and sample.width > 3 and len(sample.firsts) == len(rows)
    return f"{_NO_MATRIX}. {_OTHERWISE}" if is_matrix else None


def _points(sample: _FirstEdges) -> str | None:
    message = f"This looks like points or measurements, and only the hull problems take points. {_OTHERWISE}"
    axes = find_columns(sample.names, AXIS_NAMES)
    # Two first columns that are called x and y may as well hold ends.
    if axes and (axes != sample.ends or column_key(sample.names[axes[0]]) != "x"):
        return None if set(axes).isdisjoint(sample.ends) else message
    rows, firsts = sample.rows, sample.firsts
    numeric = len(rows) > 1 and all(is_number(field) for fields in rows for field in fields[1:_JUDGED])
    fractions = numeric and any(as_float(value) % 1 > 0 for value in sample.seconds)
    own_names = len(firsts) == len(rows)
    first_coordinates = all(map(is_number, firsts)) and not all(map(is_whole, firsts))
    paired = len({name[:-1] for name in sample.names[:2]}) == 1 and len(sample.names[0]) > 1  # as node1 and node2 are
    if fractions and (own_names or first_coordinates) and not paired and not firsts & sample.seconds:
        return message
    return None


def _other_columns(sample: _FirstEdges) -> str | None:
    firsts, seconds, thirds = sample.firsts, sample.seconds, sample.thirds
    if not thirds or sample.width <= 2:
        return None
    worded = not any(is_number(third) or third[0] == "{" for third in thirds)
    spaced = sample.table.separator is None and not sample.names
    quoting = " If names hold spaces, put quotes around them." if spaced else ""
    if not firsts & seconds:
        one_arrow = len(seconds) == 1 and seconds <= _ARROWS
        predicate = list(map(column_key, sample.names[sample.start + 1 : sample.start + 2])) == ["predicate"]
        one_relation = len(seconds) == 1 < len(thirds) and len(firsts) > 1 and len(sample.rows) > 2
        if one_arrow or predicate or (worded and (firsts & thirds or one_relation)):
            sif = "" if sample.names else " For a relation and its targets, pass --format sif."
            return f"The ends seem to be in columns 1 and 3. {sample.advise(0, 2)}{sif}{quoting}"
        if worded and seconds & thirds:
            return f"The ends seem to be in columns 2 and 3. {sample.advise(1, 2)}{quoting}"
    if worded and not sample.names and 2 * len(thirds & (firsts | seconds)) >= len(thirds):
        advice = f"For adjacency lists, pass --format adjlist. {_OTHERWISE}"
        return f"The third column holds vertices too. {advice}{quoting}"
    return None
