"""Finds the nodes that a branching search starts from: the root, or the nodes of one of N parts, for `--part`.

All parts decide the first elements in order, both ways, and a hash deals out the resulting nodes. That rests on the
problem's definition alone, and on no heuristic. The files of the parts must agree on it, so to change it takes a new
version of the result format.
"""

from collections import deque
from collections.abc import Callable

from distprox.bits import Bits, has, lowest, members, plus, scramble, without
from distprox.search.hereditary import Hereditary
from distprox.search.sink import Filter

# Most nodes are small or dead, so a part needs many. Each costs every part time in the size of the universe.
NODES_EACH = 8192
FEWEST_EACH = 8
MOST_NODES = 1 << 17
MOST_WORK = 1 << 22

Node = tuple[Bits, Bits, Bits]  # Its kept, undecided and owed elements, as in `search/branching.py`.


def root_of(problem: Hereditary, wanted: Filter) -> Node | None:
    """Return the node that keeps and drops what the filter demands, or None if that is not a valid set."""
    root = 0, problem.everything & ~wanted.avoiding, wanted.avoiding
    for v in members(wanted.containing):
        if not has(root[1], v):
            return None
        root = keep(problem, root, v)
    return root


def part_of_tree(
    problem: Hereditary, wanted: Filter, part: int, parts: int, go_on: Callable[[bool], bool]
) -> list[Node] | None:
    """Return the nodes of one part, or None once `go_on` says that the time is up."""
    if (root := root_of(problem, wanted)) is None:
        return []
    if parts == 1:
        return [root]
    enough = min(NODES_EACH * parts, MOST_NODES, max(MOST_WORK // problem.size, FEWEST_EACH * parts))
    nodes = deque([root])
    leaves: list[Node] = []
    while 0 < len(nodes) < enough - len(leaves):
        if not go_on(False):
            return None
        kept, undecided, owed = node = nodes.popleft()
        if undecided:
            v = lowest(undecided)
            nodes.append(keep(problem, node, v))
            nodes.append((kept, without(undecided, v), plus(owed, v)))
        else:
            leaves.append(node)
    return [node for node in (*nodes, *leaves) if scramble(node[0]) % parts == part - 1]


def keep(problem: Hereditary, node: Node, v: int) -> Node:
    """Return the child of a node that keeps the undecided element v."""
    kept, undecided, owed = node
    kept, undecided = plus(kept, v), without(undecided, v)
    blocked = problem.blocked(kept, v, undecided | owed)
    return kept, undecided & ~blocked, owed & ~blocked
