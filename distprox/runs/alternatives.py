"""Chooses some good solutions that are as unlike one another as it can make them.

Local search knows some good solutions of each independent group. A *choice* takes one of them for every group.
"""

from collections.abc import Sequence

from distprox.bits import Bits
from distprox.runtime.contract.group_best import GroupBest

Choice = tuple[Bits, ...]


def diverse_choices(groups: Sequence[GroupBest], wanted: int, within: int) -> list[Choice]:
    """Return different choices that are at most `within` lighter than the best, the heaviest first."""
    choices = [tuple(group.solution for group in groups)]
    while len(choices) < wanted:
        choice: Choice | None = _farthest(groups, choices, within)
        if choice in choices:
            choice = _any_new(groups, choices, within)
        if choice is None:
            break
        choices.append(choice)
    return sorted(choices, key=lambda choice: _loss(groups, choice))


def _farthest(groups: Sequence[GroupBest], earlier: list[Choice], within: int) -> Choice:
    """In each group in turn, take the solution that most widens the gap to the nearest of the earlier choices."""
    distances = [0] * len(earlier)
    choice = []
    for at, group in enumerate(groups):
        affordable = [solution for solution, weight in group.good.items() if group.weight - weight <= within]
        widened = {
            solution: [
                sum_so_far + (solution ^ old[at]).bit_count()
                for sum_so_far, old in zip(distances, earlier, strict=True)
            ]
            for solution in affordable or [group.solution]
        }
        solution = max(widened, key=lambda solution: sorted(widened[solution]))
        distances = widened[solution]
        within -= _group_loss(group, solution)
        choice.append(solution)
    return tuple(choice)


def _any_new(groups: Sequence[GroupBest], earlier: list[Choice], within: int) -> Choice | None:
    """Change one group of an earlier choice. If any affordable choice is new, then so is one of these."""
    known = set(earlier)
    for old in earlier:
        spare = within - _loss(groups, old)
        for at, group in enumerate(groups):
            for solution in group.good:
                if _group_loss(group, solution) - _group_loss(group, old[at]) > spare or solution == old[at]:
                    continue
                choice = (*old[:at], solution, *old[at + 1 :])
                if choice not in known:
                    return choice
    return None


def _loss(groups: Sequence[GroupBest], choice: Choice) -> int:
    return sum(map(_group_loss, groups, choice))


def _group_loss(group: GroupBest, solution: Bits) -> int:
    return group.weight - group.good.get(solution, group.weight)
