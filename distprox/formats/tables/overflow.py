"""Refuse a table with too many edges before it is read."""

import re
from collections.abc import Sequence

from distprox.formats import overflow
from distprox.formats.tables.rows import TextTable


def check_rows(table: TextTable, skip: int, ends: tuple[int, int], header: Sequence[str] = ()) -> None:
    """Count the pairs in the columns `ends`, after `skip` rows. A `header` may come again, and is no edge."""
    if skip >= len(table.sample) or not overflow.may_overflow(table.text, "\n"):
        return
    start = overflow.offset_below(table.text, table.sample[skip][0] - 1)
    columns = sorted(ends)
    if not table.markdown and '"' not in table.text:
        item = _unquoted(columns, table.separator)
    elif table.separator is None:
        item = overflow.on_lines(_spaced(columns))
    else:
        item = _delimited(columns, table.separator, markdown=table.markdown)
    overflow.check_items(table.text, item, start, tuple(header[at] for at in columns if at < len(header)))


def _joined(columns: list[int], end: str, other: str, separator: str) -> str:
    fields = [end if at in columns else other for at in range(columns[-1] + 1)]
    return r"(?![^\S\n]*+[#%])" + separator.join(fields)


def _unquoted(columns: list[int], separator: str | None) -> str:
    """Without quotes to look out for, a match is quicker."""
    if separator is None:
        field, gap = r"[^\s'({#%:-]\S*+", overflow.GAP
    else:
        mark = re.escape(separator)
        field, gap = rf"[^\s#%:{mark}-][^\n{mark}]*+(?<!\s)", f"{mark} *+"
    fields = [f"({field})" if at in columns else field for at in range(columns[-1] + 1)]
    return rf" *+{gap.join(fields)}.*+\n|.*+\n"


def _spaced(columns: list[int]) -> str:
    word = r"""(?<=")[^"\n]++(?=")|(?<!")[^\s"'({#]\S*+"""
    return _joined(columns, rf'"?+(?!:?---)({word})"?+(?!\S)', rf'"?+(?:{word})"?+', overflow.GAP)


def _delimited(columns: list[int], separator: str, *, markdown: bool) -> str:
    """The scan ends at a quote that may stay open, since the lines below it could be the text of a field."""
    mark = re.escape(separator)
    bare = rf'[^\s"\\{mark}]++'
    end = rf' *+"?+(?![\s]|:?---)((?<=")[^"\n]++(?<!\s)(?=")|(?<!"){bare}(?: ++{bare})*+)"?+ *+'
    other = rf'(?: *+(?:"[^"\n]*+")++ *+|[^"\\\n{mark}]*+)'
    rest = rf"(?:{mark}{other})*+\n"
    edge = _joined(columns, end, other, mark)
    if markdown:  # where quotes mean nothing
        return rf'\|?+(?!.*")(?!:?-){edge}{rest}|.*+\n'
    return rf'{edge}{rest}|[^"\n]*+\n|{other}{rest}'
