"""The format of a graph file: by a mark that only one format has, else by its extension, else by a guess."""

import re
from collections.abc import Callable
from itertools import islice

from distprox.errors import InputError
from distprox.formats import overflow
from distprox.formats.attributes import NO_ATTRIBUTES
from distprox.formats.limits import MAX_ELEMENTS
from distprox.formats.parsing import WarningNote, is_number, is_whole, split_lines
from distprox.formats.readers import (
    adjlist,
    arrows,
    dimacs,
    dot_tokens,
    graph6,
    headed,
    matrix,
    matrix_market,
    metis,
    preflib,
    rules,
    sbml,
    sif,
)
from distprox.formats.tables.header import known_header
from distprox.formats.tables.rows import TITLE_ROWS, TextTable

_HEAD_LINES = 50  # lines, comments apart, in which a format shows itself
_XML = re.compile(r"\s*+<(?:[?!]|[\w:.-]++(?:\s+[\w:]+\s*=|>\s*+(?:<[\w:]+\s+[\w:]+=|$)|>\s*<head))", re.M)
_XML_ROOT = re.compile(r"\s*+<(?:\w+:)?(?:graphml|gexf)\b", re.I)
_JSON = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+[\[{(\]"])')
_GML = re.compile(r'(?:(?!graph\b)\w++ (?:"[^"]*+"|\S++) )*+graph ?\[', re.I)
_FOREIGN = (
    (
        r"(?:NAME|TYPE|COMMENT|DIMENSION) ?:.*\bEDGE_DATA_(?:FORMAT|SECTION)\b",
        "TSPLIB's HCP; keep only the lines between EDGE_DATA_SECTION and -1, which are an edge list or adjacency lists",
    ),
    (r"\+[?-~]{2,}(?: \+[?-~]{2,})*$", "the old digraph6, with +; write it again with a current nauty, which puts &"),
    (r"(?:NAME|TYPE|COMMENT|DIMENSION) ?:.*\b(?:DIMENSION|EDGE_WEIGHT_TYPE) ?:", "TSPLIB, which holds points"),
    (r"dl,? n ?=", "UCINET DL, which is not supported; export it as Pajek"),
    (r"@startuml", "PlantUML, which is not supported; write each arc as 'a -> b'"),
    (r"nodedef>", "GDF, which is not supported; export it as GraphML"),
    (r"LEDA\.GRAPH|33D32945 STP|\(tlp ", "in a format that is not supported; export it as GraphML"),
)
_MERMAID = re.compile(
    r"^ *+(?:(?:flowchart|graph) (?:T[BD]|BT|LR|RL)\b|flowchart *+$|(?:sequence|class|state|er)Diagram\b)", re.M
)
_PLAIN_MERMAID = re.compile(r"\s*+\w++ \w\w;?(?: *+\n\s*+\w++(?: *+--> *+\w++)++;?)++\s*+")  # which is a list of arrows
_LGL_HUB = re.compile(r"^# (\S++) *+$", re.M)
_TGF = re.compile(r"(?:[^\s#].*+\n)++# *+\n")


def _has(pattern: str) -> Callable[[str], object]:
    return re.compile(pattern, re.I | re.M).search


def _has_rules(name: str, pattern: str) -> Callable[[str], object]:
    def test(text: str) -> object:
        dialect = rules.dialect(text)
        return dialect == name if dialect else re.search(pattern, text) and not known_header(TextTable(text))

    return test


# For each format that an extension names: its extensions, and a test that fails only if a text plainly is another.
_TELLING: dict[str, tuple[str, Callable[[str], object]]] = {
    "sif": ("sif", sif.fits),
    "bnet": ("bnet", _has_rules("bnet", r"[,;\t]")),
    "booleannet": ("booleannet", _has_rules("booleannet", "=")),
    "aeon": ("aeon", _has_rules("aeon", r"-[>|?]|\$")),
    "sbml": ("sbml", _has("<sbml")),
    "adjlist": ("adjlist", lambda text: not ((table := TextTable(text)).separator and known_header(table))),
    "preflib": ("soc soi toc toi", preflib.fits),
    "gml": ("gml", _has(r"\bgraph\s*+\[")),
    "graphml": ("graphml", _has("<graphml")),
    "gexf": ("gexf", _has("<gexf")),
    "dot": ("dot gv", _has(r"graph\b[^{]{0,999}+\{")),
    "json": ("json jsonl", _has(r"^ *+[\[{]")),
    "pajek": ("paj", _has(r"^ *+\* ?vertices")),
    "mtx": ("mtx", _has("%MatrixMarket")),
    "dimacs": ("dimacs col clq gr", _has(r"^ *+p\s")),
    "metis": ("metis", lambda text: all(is_whole(word) for words in _head(text) for word in words)),
    "graph6": ("g6 s6 d6 graph6 sparse6 digraph6", lambda text: _has_codes(_head(text)[:1])),
}
EXTENSIONS = {extension: name for name, (extensions, _) in _TELLING.items() for extension in extensions.split()}
EXTENSIONS |= dict.fromkeys(("csv", "tsv", "edgelist", "ncol"), "table")
_TABLES = (None, "matrix", "snap", "konect")


def detect(text: str, extension: str = "", *, table_expected: bool = False) -> str | None:
    """The name of the format, or None for a table of edges.

    Raises `InputError` if two readings are plausible, unless `table_expected` settles it.
    """
    if not text or text.isspace():
        raise InputError("the file is empty")
    if name := _detect_by_mark(text):
        return name
    diagram = extension in ("mmd", "mermaid") or (_MERMAID.search(text, 0, 1024) and re.search("--|->|==", text))
    if diagram and not _PLAIN_MERMAID.fullmatch(text):
        raise InputError("the file is a Mermaid diagram, which is not supported; write each arc as 'a -> b'")
    named = EXTENSIONS.get(extension)
    if named in _TELLING and not table_expected and _TELLING[named][1](text):
        return named
    return _guess(text, extension, table_expected)


def overruled(extension: str, name: str | None) -> list[str]:
    """A note if the detected format is not the one that the extension names."""
    named = EXTENSIONS.get(extension, name)
    if named == name or (named == "table" and name in _TABLES) or (extension, name) == ("tsv", "sif"):
        return []
    return [WarningNote(f"The name ends in .{extension}, but the content was read as {name or 'a list of edges'}.")]


def _detect_by_mark(text: str) -> str | None:
    if sbml.ROOT.match(text):
        return "sbml"
    if _XML_ROOT.match(text) or _XML.match(text):
        return "gexf" if "<gexf" in text[:4096] else "graphml"
    if _JSON.match(text):
        return "json"
    if matrix_market.BANNER.match(text):
        return "mtx"
    if dot_tokens.START.match(text):
        return "dot"
    if _GML.match(text[:4096].lstrip()):  # which may be one line, too long to split
        return "gml"
    return "preflib" if preflib.is_marked(text) else _detect_by_first_words(text)


def _detect_by_first_words(text: str) -> str | None:
    rows = _head(text)
    head = " ".join(word[:200] for words in rows for word in words)
    if re.match(r"\* ?(?:vertices|network)\b", head, re.I) or any(
        re.fullmatch(r"\* ?vertices \d+(?: \d+)?", " ".join(words), re.I) for words in rows[:TITLE_ROWS]
    ):
        return "pajek"
    if _GML.match(head):
        return "gml"
    for signature, kind in _FOREIGN:
        if re.match(signature, head, re.I):
            raise InputError(f"the file is {kind}")
    _, problem = next(split_lines(text, dimacs.COMMENTS), (0, [""]))
    counts = problem[0] in ("p", "P") and len(problem) >= 4 and is_whole(problem[2]) and not is_whole(problem[1])
    return "dimacs" if counts and not sif.INTERACTION.match(" ".join(problem)) else None


def _head(text: str) -> list[list[str]]:
    return [words[:_HEAD_LINES] for _, words in islice(split_lines(text), _HEAD_LINES)]


def _has_codes(rows: list[list[str]]) -> bool:
    """Whether each row has the characters of graph6, and is not two labels around a `|`, which is one of them."""
    if not all(len(words) == 1 and graph6.LINE.fullmatch(words[0]) for words in rows):
        return False
    return all(_is_graph(word) for (word,) in rows if re.fullmatch(r"\w+(?:\|\w+)+", word))


def _is_graph(word: str) -> bool:
    return graph6.is_graph(next(graph6.lines_of([f"{word}\n".encode()])))


def _guess(text: str, extension: str, table_expected: bool) -> str | None:
    if headed.find_comment(text, headed.KONECT_KIND):
        return "konect"
    if headed.find_comment(text, headed.SNAP_DIRECTION) or headed.find_comment(text, headed.SNAP_COUNTS):
        return "snap"
    rows = _head(text)
    if not rows:
        return None
    if _has_codes(rows[:3]) and (_has_codes(rows) or (_is_graph(rows[0][0]) and not sif.INTERACTION.search(text))):
        return "graph6"
    if table_expected or extension in ("edgelist", "ncol"):
        return None
    if name := _detect_among_tables(text, extension):
        return name
    if 2 <= len(rows[0]) <= 4 and all(is_whole(word) for words in rows for word in words):
        return _detect_among_numbers(text)
    return None


def _detect_among_tables(text: str, extension: str) -> str | None:
    """The formats that have rows of words, and are no list of edges."""
    if name := rules.dialect(text):
        return name
    if adjlist.STAMP.match(text):
        return "adjlist"
    table = TextTable(text)
    if known_header(table):
        return None
    _refuse_sections(table, extension)
    if arrows.resembles(table):
        return "arrows"
    if matrix.resembles(table):
        return "matrix"
    return "sif" if not (extension == "csv" and table.separator == ",") and sif.resembles(table) else None


def _refuse_sections(table: TextTable, extension: str) -> None:
    """LGL and TGF give a meaning to the lines that begin with #."""
    rows, otherwise = [fields for _, fields in table.sample], "or pass --format edgelist if # begins a comment"
    if _LGL_HUB.match(table.text) and all(len(row) == 1 or (len(row) == 2 and is_number(row[1])) for row in rows):
        hubs, firsts = _LGL_HUB.findall(table.text, 0, 2**16), {row[0] for row in rows}
        seconds = {row[1] for row in rows if len(row) == 2}
        named = not any(map(is_number, firsts)) and not table.separator and (len(hubs) > 1 or len(firsts) == len(rows))
        if extension == "lgl" or not seconds or named or (len(hubs) > 1 and not firsts.isdisjoint(hubs)):
            advice = "convert it with igraph.Graph.Read_Lgl(FILE).write_ncol(NEW)"
            raise InputError(f"the file looks like LGL, where '# NAME' begins a vertex's edges; {advice}, {otherwise}")
    if vertices := _TGF.match(table.text):
        ids = [line.split(None, 1)[0] for line in vertices[0].split("\n", MAX_ELEMENTS)[:-2] if line.strip()]
        edges = [words[:2] for _, words in islice(split_lines(table.text[vertices.end() :]), _HEAD_LINES)]
        declared = len(set(ids)) == len(ids) and {end for ends in edges for end in ends} <= set(ids)
        if extension == "tgf" or (declared and edges):
            advice = "delete the lines down to the #, which leaves an edge list"
            raise InputError(f"the file looks like TGF, with vertices above a # and edges below; {advice}, {otherwise}")


def _detect_among_numbers(text: str) -> str | None:
    """Tell apart METIS, an edge list, and an edge list under a line of counts: all are rows of whole numbers."""
    rows = split_lines(text)
    line, header = next(rows)
    vertices, count, largest, widths = int(header[0]), 0, 0, set()
    for _, words in rows:
        if not all(map(is_whole, words)):
            return None
        count += 1
        if count > max(2 * vertices, int(header[-1])):
            return None  # more rows than any header promises
        if count == 2 * MAX_ELEMENTS:  # too many for METIS, so each is an edge
            overflow.check_lines(text, overflow.WORDS, below=line)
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
        next(metis.read(text, NO_ATTRIBUTES))
    except InputError:
        return False
    return True
