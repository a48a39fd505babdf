"""What induced bipartite subgraphs and forests share: only a cycle can keep a vertex out of them.

Both use the rank of `search/touching.py`. The tests here spare their reverse search most of the walks that would fail.
"""

from distprox.bits import Bits, before, has, meets, members, size_of
from distprox.problems.graphs import OnVertices, advance, clique_around
from distprox.search.touching import TouchingFirst

SHORT_WALKS = 64  # Up to this many vertices, a walk is as quick as the searches that would spare it.


class Cyclic(OnVertices, TouchingFirst):
    def cut(self, within: Bits, v: int) -> tuple[Bits, int]:
        """A clique has room for two."""
        found = self.witness(within, v)
        if size_of(found) == 3 and has(found, v):
            return clique_around(self.adjacent, within, v), 2
        return found, size_of(found) - 1

    def ruled_out(self, candidate: Bits, w: int) -> bool:
        """On a small graph: return whether `promising` has found that this candidate gives no child."""
        return False

    def gives_no_child(self, solution: Bits, candidate: Bits, w: int) -> bool:
        """Most walks fail, and a search near w tells that sooner than a walk from the start."""
        if self.size <= SHORT_WALKS:
            return self.ruled_out(candidate, w)
        if w <= self.barrier:
            # Until the first dropped vertex, the candidate's walk is the solution's. If that part leads on to w
            # without a late vertex, the walk is `hopeless`.
            shared = self.size
            for v in members(solution & ~candidate):
                shared = min(shared, self.picked_at[v])
            unseen = candidate & solution & ~self.late
            layer = self.adjacent[w] & unseen
            while layer:
                for v in members(layer):
                    if self.picked_at[v] < shared:
                        return True
                layer, unseen = advance(self.adjacent, layer, unseen)
        # If w is the smallest of its component, it is picked before its neighbours, and closes no dropped one's cycle.
        smaller, unseen = before(candidate, w), candidate
        layer = self.adjacent[w] & unseen
        while layer and not meets(layer, smaller):
            layer, unseen = advance(self.adjacent, layer, unseen)
        return not layer

    def seeds(self, candidate: Bits, w: int) -> Bits:
        """Only vertices in w's component qualify. Up to the barrier, they must need a late vertex to reach w."""
        unseen, layer = candidate, self.adjacent[w] & candidate
        if w <= self.barrier:
            reached = layer
            while layer & ~self.late:
                layer &= ~self.late
                layer, unseen = advance(self.adjacent, layer, unseen)
                reached |= layer
            layer = reached & self.late
        beyond = self.nothing
        while layer:
            beyond |= layer
            layer, unseen = advance(self.adjacent, layer, unseen)
        return self.minima(before(beyond, w))
