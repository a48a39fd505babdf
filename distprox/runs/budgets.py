"""How long each method may try before another gets a turn, when the user has left the choice of method open.

The counter (components) and the search take turns until one of them finishes. The search begins as branching, and falls
back to proximity search if it stalls. Every budget is in steps or in solutions, so no clock decides.

The counter wins by splitting the input into independent parts, which a dense input seldom has. So there the search goes
first and for longer, and the counter gets a far smaller share.
"""

from dataclasses import dataclass

from distprox.runtime.contract.job import Job, StepBudget
from distprox.runtime.contract.schedule import Probe
from distprox.search.branching import REWARD_SCALE, UNLIMITED

# Branching starts with the steps that proximity search would spend on this many solutions.
STARTING_SOLUTIONS = 16
# The counter's first turn handles this many sets. Most real graphs need no more, which spares them the probe.
FIRST_WORK = 200_000
# The search's first turn finds this many solutions. That settles the graphs that have few.
FEW = 500
FEW_IF_DENSE = 500_000
# A probe with this many nodes on each of at most this many levels guesses the search's length within a small factor.
POPULATION = 12
PROBE_LEVELS = 400
# The counter handles a set in about the time of a step. It gets this share of the search's length.
SHARE = 0.3
SHARE_IF_DENSE = 0.02
# Where proximity search costs fewer steps than this for an element, that is because each step is slow.
USUAL_COST = 2
# A search that outlasts its guess by this factor gives way again, and both turns grow by as much.
GROWTH = 8


@dataclass(frozen=True)
class StepBudgets:
    proximity_cost: float  # Proximity search costs this many steps for each element that a solution leaves out.
    has_fallback: bool  # Whether proximity search takes over if branching stalls.
    prunes_by_weight: bool  # Whether branching skips the solutions that are too light or too small.
    # Whether the counter sits out its first turn. That suits a family's smallest hitting sets, which are seldom many.
    search_first: bool
    dense: bool  # Whether the input is dense, as `planning.is_dense` defines it.

    def search(self, job: Job) -> StepBudget:
        # The first solution alone takes a step for each element.
        steps = job.size * (1 + STARTING_SOLUTIONS * self.proximity_cost)
        return StepBudget(round(steps), reward=round(REWARD_SCALE * self.proximity_cost))

    def count(self, job: Job, turn: int, probe: Probe) -> StepBudget:
        if turn == 0:
            return StepBudget(0 if self.search_first or self.dense else FIRST_WORK)
        guess = probe(POPULATION, PROBE_LEVELS)
        solutions = max(guess.solutions, FEW)
        steps = guess.steps
        if self.has_fallback or self.prunes_by_weight:  # Either may make the search far shorter than the probe shows.
            steps = min(steps, solutions * self.proximity_cost * job.size)
        steps *= max(1, USUAL_COST / self.proximity_cost)
        work = (SHARE_IF_DENSE if self.dense else SHARE) * steps * GROWTH ** (turn - 1)
        # The counter earns more while it counts solutions faster than the search would find them.
        reward = min(steps / solutions / 2, FIRST_WORK)
        return StepBudget(int(min(work, UNLIMITED)), int(reward))

    def solutions(self, turn: int, probe: Probe) -> float:
        few = FEW_IF_DENSE if self.dense else FEW
        if turn == 0:
            return few if self.has_fallback or self.search_first or self.dense else 0
        return float(max(probe(POPULATION, PROBE_LEVELS).solutions, few) * GROWTH**turn)
