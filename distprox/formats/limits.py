"""The largest inputs that distprox takes. Readers check these limits before they allocate."""

from distprox.errors import InputError

# The most elements that one search can have. An adjacency matrix of bit sets this wide already takes 512 MiB.
MAX_ELEMENTS = 65_536
# A graph that is read may be larger than that, since it may fall into small components.
MAX_VERTICES = 1_000_000
MAX_EDGES = 4_000_000
# The largest file, after decompression. It is held in memory while it is parsed.
MAX_FILE_BYTES = 128 * 2**20
# Splitting a line into fields takes up to twenty times its length in memory.
MAX_LINE_LENGTH = 16 * 2**20
# The most fields in one row of a table.
MAX_FIELDS = 262_144
# The deepest nesting of XML elements, GML lists and DOT subgraphs. Real graphs stay under twenty.
MAX_NESTING = 100
# MathML may nest a formula once for each of its operators, so published SBML models reach 2,000.
MAX_FORMULA_NESTING = 100_000
# The processor time and the memory that a generator may take for one graph. They allow a complete graph of MAX_EDGES.
MAX_GENERATOR_SECONDS = 8
MAX_GENERATOR_BYTES = 800 * 2**20


class EdgeLimitError(InputError):
    """A graph has too many edges."""


def check_size(vertices: float = 0, edges: float = 0) -> None:
    """Refuse a graph that has, or claims to have, too many vertices or edges."""
    if vertices > MAX_VERTICES:
        raise InputError(f"The graph has more than {MAX_VERTICES:,} vertices, which is the limit.")
    if edges > MAX_EDGES:
        raise EdgeLimitError(f"The graph has more than {MAX_EDGES:,} edges, which is the limit.")


def check_nesting(depth: int, line: int, limit: int = MAX_NESTING) -> None:
    """Refuse a structure that is nested too deeply."""
    if depth > limit:
        raise InputError(f"line {line}: The file is nested more than {limit:,} deep, which is the limit.")


def too_long(line: int, what: str = "The line") -> InputError:
    """Return the error for a line, a tag or a value that is longer than `MAX_LINE_LENGTH`."""
    return InputError(f"line {line}: {what} is longer than {MAX_LINE_LENGTH // 2**20} MiB, which is the limit.")
