"""Formats that are not read. They are recognised so as to be refused by name, and not taken for tables of edges."""

import re
from itertools import islice

from distprox.errors import InputError
from distprox.formats.format import HEAD_LINES, GraphFile
from distprox.formats.limits import MAX_ELEMENTS
from distprox.formats.parsing import is_number, split_lines

# How the first words of a file begin, and what to say then.
_SIGNATURES = (
    (
        r"(?:NAME|TYPE|COMMENT|DIMENSION) ?:.*\bEDGE_DATA_(?:FORMAT|SECTION)\b",
        "The file is TSPLIB's HCP. "
        "Keep only the lines between EDGE_DATA_SECTION and -1, which are an edge list or adjacency lists.",
    ),
    (
        r"\+[?-~]{2,}(?: \+[?-~]{2,})*$",
        "The file is the old digraph6, with +. Write it again with a current nauty, which puts &.",
    ),
    (
        r"(?:NAME|TYPE|COMMENT|DIMENSION) ?:.*\b(?:DIMENSION|EDGE_WEIGHT_TYPE) ?:",
        "The file is TSPLIB, which holds points. Only the hull problems take points.",
    ),
    (r"dl,? n ?=", "The file is UCINET DL, which is not supported. Export it as Pajek."),
    (r"@startuml", "The file is PlantUML, which is not supported. Write each arc as 'a -> b'."),
    (r"nodedef>", "The file is GDF, which is not supported. Export it as GraphML."),
    (r"LEDA\.GRAPH|33D32945 STP|\(tlp ", "The file is in a format that is not supported. Export it as GraphML."),
)
_MERMAID = re.compile(
    r"^ *+(?:(?:flowchart|graph) (?:T[BD]|BT|LR|RL)\b|flowchart *+$|(?:sequence|class|state|er)Diagram\b)", re.M
)
# A diagram of bare arrows is read as the format `arrows`.
_PLAIN_MERMAID = re.compile(r"\s*+\w++ \w\w;?(?: *+\n\s*+\w++(?: *+--> *+\w++)++;?)++\s*+")
_LGL_HUB = re.compile(r"^# (\S++) *+$", re.M)
_TGF_VERTICES = re.compile(r"(?:[^\s#].*+\n)++# *+\n")
_OTHERWISE = "If # begins a comment, pass --format edgelist."


def refuse_marked(file: GraphFile) -> None:
    """Refuse the formats that have a mark of their own."""
    for signature, message in _SIGNATURES:
        if re.match(signature, file.head_text, re.I):
            raise InputError(message)
    text = file.text
    diagram = file.extension in ("mmd", "mermaid") or (_MERMAID.search(text, 0, 1024) and re.search("--|->|==", text))
    if diagram and not _PLAIN_MERMAID.fullmatch(text):
        raise InputError("The file is a Mermaid diagram, which is not supported. Write each arc as 'a -> b'.")


def refuse_sections(file: GraphFile) -> None:
    """Refuse LGL and TGF, which give a meaning to the lines that begin with #."""
    if _is_lgl(file):
        raise InputError(
            "The file looks like LGL, where '# NAME' begins a vertex's edges. "
            f"Convert it with igraph.Graph.Read_Lgl(FILE).write_ncol(NEW). {_OTHERWISE}"
        )
    if _is_tgf(file):
        raise InputError(
            "The file looks like TGF, with vertices above a # and edges below it. "
            f"Delete the lines down to the #, which leaves an edge list. {_OTHERWISE}"
        )


def _is_lgl(file: GraphFile) -> bool:
    """In LGL, `# NAME` is a hub, and each line below it is a neighbour, perhaps with a weight."""
    table = file.table
    rows = [fields for _, fields in table.sample]
    are_neighbours = all(len(row) == 1 or (len(row) == 2 and is_number(row[1])) for row in rows)
    if not _LGL_HUB.match(table.text) or not are_neighbours:
        return False
    if file.extension == "lgl" or all(len(row) == 1 for row in rows):
        return True
    hubs = _LGL_HUB.findall(table.text, 0, 2**16)
    neighbours = {row[0] for row in rows}
    if len(hubs) > 1 and not neighbours.isdisjoint(hubs):
        return True
    named = not any(map(is_number, neighbours)) and not table.separator
    return named and (len(hubs) > 1 or len(neighbours) == len(rows))


def _is_tgf(file: GraphFile) -> bool:
    text = file.table.text
    vertices = _TGF_VERTICES.match(text) if "#" in text else None
    if vertices is None:
        return False
    if file.extension == "tgf":
        return True
    ids = [line.split(None, 1)[0] for line in vertices[0].split("\n", MAX_ELEMENTS)[:-2] if line.strip()]
    ends = {end for _, words in islice(split_lines(text[vertices.end() :]), HEAD_LINES) for end in words[:2]}
    return bool(ends) and len(set(ids)) == len(ids) and ends <= set(ids)
