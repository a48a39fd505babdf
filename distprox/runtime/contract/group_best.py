"""What is known of the best solution of one independent group of elements."""

from dataclasses import dataclass, field

from distprox.bits import Bits

NO_WEIGHT = -1  # As a weight, this says that no solution is known. As a bound, it says that there is none.


@dataclass(eq=False)
class GroupBest:
    """It only ever improves, so it is right whichever reports are lost or repeated."""

    bound: int  # No solution weighs more than this.
    weight: int = NO_WEIGHT
    solution: Bits = 0
    # If alternatives are wanted, this has the weight of each good solution that is known, the oldest first.
    good: dict[Bits, int] = field(default_factory=dict)
    # If branch and bound has begun, these are the nodes that it has left, in the form of a checkpoint's work.
    work: bytes | None = None

    @property
    def proven(self) -> bool:
        return self.weight >= self.bound

    def offer(self, solution: Bits, weight: int) -> bool:
        """Keep a solution if it is the best so far, and return whether it is."""
        if weight <= self.weight:
            return False
        self.solution = solution
        self.weight = weight
        self.bound = max(self.bound, weight)
        return True

    def limit(self, bound: int) -> None:
        """Note that no solution, other than those known, weighs more than this."""
        self.bound = max(self.weight, min(self.bound, bound))
