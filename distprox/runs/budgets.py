"""How long each method may try before another gets a turn, when the user has left the choice of method open.

The counter (components) and the search take turns until one of them finishes. The search begins as branching, and falls
back to proximity search if it stalls. Every budget is in steps or in solutions, so no clock decides.

The counter wins by splitting the input into independent parts, which a dense input seldom has. So there the search goes
first and for longer, and the counter gets a far smaller share.
"""

from dataclasses import dataclass

from distprox.runtime.contract.job import Job, StepBudget
from distprox.runtime.contract.schedule import Probe, SizeEstimate
from distprox.search.branching import REWARD_SCALE, UNLIMITED

# Branching starts with the steps for its first solution, and this many more. They take as long as a change of method.
SPARE_STEPS = 2000
# The counter's first turn handles this many sets. Most real graphs need no more, which spares them the probe.
FIRST_WORK = 200_000
# The search's first turn finds this many solutions. That settles the graphs that have few.
FEW = 500
FEW_IF_DENSE = 500_000
# A probe of about this many nodes guesses the search's length within a small factor.
PROBE_NODES = 4800
PROBE_LEVELS = 400  # It goes no deeper than this.
# The counter gets this share of the search's time.
SHARE = 0.15
SHARE_IF_DENSE = 0.01
# It goes on while it is at most this much slower than the search, since it speeds up as its cache fills.
TOLERANCE = 2
# A search that outlasts its guess by this factor gives way again, and both turns grow by as much.
GROWTH = 8


@dataclass(frozen=True)
class StepBudgets:
    proximity_cost: float  # Proximity search costs this many steps for each element that a solution leaves out.
    step_work: float  # The counter handles this many sets in the time of a step.
    has_fallback: bool  # Whether proximity search takes over if branching stalls.
    prunes_by_weight: bool  # Whether branching skips the solutions that are too light or too small.
    # Whether the counter sits out its first turn. That suits a family's smallest hitting sets, which are seldom many.
    search_first: bool
    dense: bool  # Whether the input is dense, as `planning.is_dense` defines it.

    def search(self, job: Job) -> StepBudget:
        # The first solution takes at most one step for each element.
        return StepBudget(job.size + SPARE_STEPS, reward=round(REWARD_SCALE * self.proximity_cost))

    def count(self, job: Job, turn: int, probe: Probe) -> StepBudget:
        if turn == 0:
            return StepBudget(0 if self.search_first or self.dense else FIRST_WORK)
        guess = _guess(job, probe)
        solutions = max(guess.solutions, FEW)
        steps = guess.steps
        if self.has_fallback or self.prunes_by_weight:  # Either may make the search far shorter than the probe shows.
            steps = min(steps, solutions * self.proximity_cost * job.size)
        search_work = steps * self.step_work
        work = (SHARE_IF_DENSE if self.dense else SHARE) * search_work * GROWTH ** (turn - 1)
        reward = min(TOLERANCE * search_work / solutions, FIRST_WORK)
        return StepBudget(int(min(work, UNLIMITED)), int(reward))

    def solutions(self, job: Job, turn: int, probe: Probe) -> float:
        few = FEW_IF_DENSE if self.dense else FEW
        if turn == 0:
            return few if self.has_fallback or self.search_first or self.dense else 0
        return float(max(_guess(job, probe).solutions, few) * GROWTH**turn)


def _guess(job: Job, probe: Probe) -> SizeEstimate:
    """Estimate the search. It has about one level for each element, and the probe's nodes are spread over them."""
    return probe(PROBE_NODES // min(job.size, PROBE_LEVELS), PROBE_LEVELS)
