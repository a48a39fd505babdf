"""The format of a graph file, from its content alone."""

import re
from itertools import islice

from distprox.errors import InputError
from distprox.formats.parsing import is_whole, split_lines
from distprox.formats.readers import dimacs, graph6, headed, matrix_market, metis

_HEAD_LINES = 50  # lines, comments apart, in which a format shows itself
_XML = re.compile(r"\s*+<(?:[?!]|[\w:.-]++(?:\s+[\w:]+\s*=|>\s*+(?:<[\w:]+\s+[\w:]+=|$)|>\s*<head))", re.M)
_XML_ROOT = re.compile(r"\s*+<(?:\w+:)?(?:graphml|gexf)\b", re.I)
_JSON = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+[\[{(\]"])')
_GML = re.compile(r'(?:(?!graph\b)\w++ (?:"[^"]*+"|\S++) )*+graph ?\[', re.I)
_FOREIGN = (
    (r"(?:strict )?(?:di)?graph\b[^{]{0,80}\{", "Graphviz DOT, which is not supported; convert it with gv2gml"),
    (r"(?:NAME|TYPE|COMMENT|DIMENSION) ?:.*\b(?:DIMENSION|EDGE_WEIGHT_TYPE) ?:", "TSPLIB, which holds points"),
    (r"dl,? n ?=", "UCINET DL, which is not supported; export it as Pajek"),
    (r"nodedef>", "GDF, which is not supported; export it as GraphML"),
    (r"LEDA\.GRAPH|33D32945 STP|\(tlp ", "in a format that is not supported; export it as GraphML"),
)


def detect(text: str, *, table_expected: bool = False) -> str | None:
    """The name of the format, or None for a table of edges.

    Raises `InputError` if two readings are plausible, unless `table_expected` settles it.
    """
    if not text or text.isspace():
        raise InputError("the file is empty")
    if _XML_ROOT.match(text) or _XML.match(text):
        return "gexf" if "<gexf" in text[:4096] else "graphml"
    if _JSON.match(text):
        return "json"
    if matrix_market.BANNER.match(text):
        return "mtx"
    if _GML.match(text[:4096].lstrip()):  # which may be one line, too long to split
        return "gml"
    if headed.find_comment(text, headed.KONECT_KIND):
        return "konect"
    if headed.find_comment(text, headed.SNAP_DIRECTION) or headed.find_comment(text, headed.SNAP_COUNTS):
        return "snap"
    return _detect_by_lines(text, table_expected)


def _detect_by_lines(text: str, table_expected: bool) -> str | None:
    rows = [words[:_HEAD_LINES] for _, words in islice(split_lines(text), _HEAD_LINES)]
    if not rows:
        return None
    head = " ".join(word[:200] for words in rows for word in words)
    if re.match(r"\* ?(?:vertices|network)\b", head, re.I):
        return "pajek"
    if _GML.match(head):
        return "gml"
    for signature, kind in _FOREIGN:
        if re.match(signature, head, re.I):
            raise InputError(f"the file is {kind}")
    _, problem = next(split_lines(text, dimacs.COMMENTS), (0, [""]))
    if problem[0] in ("p", "P") and len(problem) >= 4 and is_whole(problem[2]):
        return "dimacs"
    if all(len(words) == 1 and graph6.LINE.fullmatch(words[0]) and not _is_piped(words[0]) for words in rows[:3]):
        return "graph6"
    if not table_expected and 2 <= len(rows[0]) <= 4 and all(is_whole(word) for words in rows for word in words):
        return _detect_among_numbers(text)
    return None


def _is_piped(word: str) -> bool:
    """Whether the word is two labels around a `|`, which is also a character of graph6, and not a graph."""
    if not re.fullmatch(r"\w+(?:\|\w+)+", word):
        return False
    try:
        next(graph6.read(word))
    except InputError:
        return True
    return False


def _detect_among_numbers(text: str) -> str | None:
    """Tell apart METIS, an edge list, and an edge list under a line of counts: all are rows of whole numbers."""
    rows = split_lines(text)
    _, header = next(rows)
    vertices, count, largest, widths = int(header[0]), 0, 0, set()
    for _, words in rows:
        if not all(map(is_whole, words)):
            return None
        count += 1
        widths.add(len(words))
        largest = max(largest, *map(int, words[:2]))
    counts_fit = len(header) <= 3 and header[0] == header[-2] and int(header[-1]) == count > 0 and largest <= vertices
    readings = {
        "edgelist": widths <= {len(header)},
        "metis": vertices > 1 and count <= vertices and _is_metis(text),
        "counted": counts_fit and widths in ({2}, {3}),
    }
    plausible = [name for name, fits in readings.items() if fits]
    if len(plausible) > 1:
        options = " or ".join(f"--format {name}" for name in plausible)
        raise InputError(f"the first line, '{' '.join(header)}', has more than one plausible reading; pass {options}")
    if plausible:
        return None if plausible == ["edgelist"] else plausible[0]
    # A damaged file: the reader of the likeliest format says what is wrong with it.
    return "metis" if count <= 2 * vertices else None


def _is_metis(text: str) -> bool:
    try:
        next(metis.read(text))
    except InputError:
        return False
    return True
