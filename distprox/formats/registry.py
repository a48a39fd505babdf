"""The formats of graphs, and how a file's format is detected.

To add a format, write a module in `readers` with a `FORMAT` record, and give it a line below.

Detection has three rounds, and each goes through the formats in the order of this module:

1. A mark that only one format has, such as `%%MatrixMarket`, decides.
2. The extension decides, unless the content is plainly of another format.
3. The first format that the content resembles is taken. If there is none, the file is a table of edges.
"""

from distprox.errors import InputError
from distprox.formats.format import Format, GraphFile
from distprox.formats.parsing import WarningNote
from distprox.formats.readers import (
    adjlist,
    aeon,
    arrows,
    ballots,
    bnet,
    booleannet,
    counted,
    dimacs,
    dot,
    edgelist,
    gml,
    graph6,
    konect,
    matrix,
    matrix_market,
    metis,
    node_link,
    pajek,
    preflib,
    sbml,
    sif,
    snap,
    unsupported,
    wmd,
    xml_graphs,
)

# These declare themselves, by a header or by their syntax.
_DECLARED = (
    konect.FORMAT,
    snap.FORMAT,
    graph6.FORMAT,  # before JSON, since a line of graph6 may begin with a bracket
    sbml.FORMAT,
    xml_graphs.GEXF,
    xml_graphs.GRAPHML,  # after the other kinds of XML
    node_link.FORMAT,
    matrix_market.FORMAT,
    dot.FORMAT,
    gml.FORMAT,
    wmd.FORMAT,
    preflib.FORMAT,
    pajek.FORMAT,
    dimacs.FORMAT,
)
# These are rows of words, as a table of edges is. They are not guessed once the user has said that it is one.
_ROWS_OF_WORDS = (
    bnet.FORMAT,
    aeon.FORMAT,
    booleannet.FORMAT,
    adjlist.FORMAT,
    edgelist.FORMAT,  # here only if its header has familiar names
    ballots.FORMAT,
    arrows.FORMAT,
    matrix.FORMAT,
    sif.FORMAT,
    counted.FORMAT,
    metis.FORMAT,
)
_ALL = (*_DECLARED, *_ROWS_OF_WORDS)

BY_NAME = {name: format for format in _ALL for name in (format.name, *format.aliases)}
BY_EXTENSION = {extension: format for format in _ALL for extension in format.extensions}
FORMATS = tuple(sorted(BY_NAME))


def detect(file: GraphFile) -> Format:
    """Return the file's format. Raise `InputError` if it is one that is not read, or if two are plausible."""
    if not file.text or file.text.isspace():
        advice = "" if file.extension else " If it is a list of no graphs, as from geng, pass --format graph6."
        raise InputError(f"The file is empty.{advice}")

    for format in _ALL:
        if format.has_mark(file):
            return format
    unsupported.refuse_marked(file)

    named = BY_EXTENSION.get(file.extension)
    if named and not file.columns and named.fits(file):
        return named

    said_to_be_edges = file.columns or file.extension in edgelist.ONLY_EDGES
    for format in _DECLARED if said_to_be_edges else _ALL:
        if format.resembles(file):
            return format
    return edgelist.FORMAT


def overruled(extension: str, detected: Format) -> list[str]:
    """Return a note if the detected format is not the one that the extension names."""
    named = BY_EXTENSION.get(extension, detected)
    if named is detected or (extension == "tsv" and detected is sif.FORMAT):
        return []
    if named is edgelist.FORMAT and detected in (matrix.FORMAT, ballots.FORMAT, snap.FORMAT, konect.FORMAT):
        return []  # These are tables too.
    reading = "a list of edges" if detected is edgelist.FORMAT else detected.name
    return [WarningNote(f"The name ends in .{extension}, but the content was read as {reading}.")]
