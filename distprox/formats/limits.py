"""The largest inputs that distprox takes. Readers check them before they allocate."""

from distprox.errors import InputError

# The largest universe. An adjacency matrix of bit sets this wide already takes 512 MiB.
MAX_ELEMENTS = 65_536
# A distinct edge costs about 100 bytes while it is read, and as much again in the finished graph.
MAX_EDGES = 4_000_000
# The largest file, after decompression. It is held in memory while it is parsed.
MAX_FILE_BYTES = 128 * 2**20
# Splitting a line into fields takes up to twenty times its length.
MAX_LINE_LENGTH = 16 * 2**20
# In a row of a table: a vertex and all others as its neighbours, with room to spare.
MAX_FIELDS = 4 * MAX_ELEMENTS
# Of XML elements, GML lists and DOT subgraphs. Real files stay under twenty.
MAX_NESTING = 100
# What a generator may take for one graph, in processor time and in memory: enough for a complete graph of MAX_EDGES.
MAX_GENERATOR_SECONDS = 8
MAX_GENERATOR_BYTES = 800 * 2**20


class EdgeLimitError(InputError):
    """A graph has too many edges."""


def check_size(vertices: float = 0, edges: float = 0) -> None:
    """Refuse a graph that has, or claims to have, too many vertices or edges."""
    if vertices > MAX_ELEMENTS:
        raise InputError(f"the graph has more than {MAX_ELEMENTS:,} vertices, which is the limit")
    if edges > MAX_EDGES:
        raise EdgeLimitError(f"the graph has more than {MAX_EDGES:,} edges, which is the limit")


def check_nesting(depth: int, line: int) -> None:
    if depth > MAX_NESTING:
        raise InputError(f"line {line}: nested more than {MAX_NESTING} deep, which is the limit")
