"""A question: a subject, and which of its solutions are wanted in which form."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self, cast

from distprox.errors import InputError
from distprox.inputs.subject import Subject
from distprox.options import Options, refuse
from distprox.outputs.ordering import Ordering
from distprox.runs.objective import Objective
from distprox.runtime.local_search.messages import Goal

WHOLE = (1, 1)  # This is the part that a run has if its search is not divided.


@dataclass(frozen=True)
class Question:
    subject: Subject
    listing: bool  # Whether the solutions themselves are wanted, and not only their number.
    min_size: int
    max_size: int
    containing: Sequence[int]
    avoiding: Sequence[int]
    complement: bool
    part: tuple[int, int]
    best: Objective | None = None  # With one, only the heaviest solutions are wanted.
    mapped: bool = False  # The solutions go to `map_reduce`, and a result file holds its value in their place.
    # A result file does not store the rest.
    tallied: bool = False  # The frequency of each element is wanted.
    measured: bool = False  # The delays of the search, and the sets that it stores, are wanted.
    ordered: bool = False  # Each solution is shown as an order of vertices.
    sample: int | None = None
    seed: int = 0
    goal: Goal | None = None  # This is set for `best`, which wants a good solution and no count.
    notes: Sequence[str] = ()  # These tell the user of options that may not do what they expect.

    def __post_init__(self) -> None:
        subject = self.subject
        if self.listing:  # Solutions are listed with 16 bits for the number of each element.
            subject.check_size(len(subject.elements), "`count` and `best` take more, if they form small groups.")
        if not self.ordered:
            return
        if subject.universe is not None or subject.spec.input != "digraph":
            raise InputError(f"--order is for the DAG problems, and {subject.problem} is not one.")
        if self.complement:
            raise InputError("--order arranges a solution, and --complement gives what it leaves out. Choose one.")
        if self.listing:
            subject.check_size(len(subject.labels))

    @classmethod
    def ask(
        cls, subject: Subject, options: Options, listing: bool, tallied: bool = False, mapped: bool = False
    ) -> Self:
        notes: list[str] = []
        if not listing:
            refuse(options, "A count", "sample", "compress", "order")
        if listing or tallied:
            refuse(options, "Only a count is measured, so this", "measure")
        if options["measure"]:
            refuse(options, "A count with --measure", "best", "within", "output")
        if options["sample"] is not None:
            refuse(options, "A sample", "limit", "part", "output")
        elif options["seed"] is not None:
            notes.append("The seed changes nothing without --sample.")
        size = len(subject.elements)
        least = subject.least_size(options["min_size"], options["max_left_out"])
        most = size if options["max_size"] is None else options["max_size"]
        return cls(
            subject,
            listing,
            min_size=min(least, size + 1),
            max_size=min(most, size),
            containing=subject.indices(options["containing"]),
            avoiding=subject.indices(options["avoiding"]),
            complement=options["complement"],
            part=cast(tuple[int, int], options["part"]),
            best=Objective.asked(subject, options, notes),
            mapped=mapped,
            tallied=tallied,
            measured=options["measure"],
            ordered=options["order"],
            sample=options["sample"],
            seed=options["seed"] or 0,
            notes=notes,
        )

    @property
    def divided(self) -> bool:
        """Whether only one part of the search is wanted."""
        return self.part != WHOLE

    @property
    def sized(self) -> bool:
        """Whether some sizes are not wanted."""
        return (self.min_size, self.max_size) != (0, len(self.subject.elements))

    @property
    def selective(self) -> bool:
        """Whether some solutions may not be wanted."""
        return bool(self.sized or self.containing or self.avoiding or self.best)

    @cached_property
    def ordering(self) -> Ordering | None:
        if not self.ordered:
            return None
        subject = self.subject
        return Ordering(subject.labels, subject.instance.edges, subject.pairs, subject.spec.kernel.connected)
