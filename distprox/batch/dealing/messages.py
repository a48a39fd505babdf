"""What passes between the dealer and its workers, and what it hands on."""

from typing import Any, NamedTuple, Protocol, Self


class Hand(Protocol):
    """Some graphs, in any form that a worker can read."""

    @property
    def modules(self) -> tuple[str, ...]:
        """Where any code of the user's own in it comes from."""

    def __len__(self) -> int: ...

    def __getitem__(self, part: slice) -> Self: ...


class Pause(NamedTuple):
    """How far a long graph has come."""

    progress: Any
    alone: bool  # any one worker can go on with it at little cost


class Play(NamedTuple):
    hand: Any
    seconds: float  # after which the worker begins no more of it
    progress: Any = None  # of its one graph, if that was paused


class Played(NamedTuple):
    done: int  # the graphs, from the first on
    results: Any  # whatever the worker made of them
    seconds: float
    pause: Pause | None = None  # of the next graph


class Results(NamedTuple):
    results: Any


class Long(NamedTuple):
    """One graph for all the workers, which are idle and may be given another job."""

    hand: Any
    progress: Any


class Deadly(NamedTuple):
    """One graph, whose every worker has died."""

    hand: Any
    deaths: int


Outcome = Results | Long | Deadly
