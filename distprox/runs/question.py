"""A question: a subject, and the solutions wanted of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, cast

from distprox.inputs.subject import Subject
from distprox.options import Options, refuse
from distprox.runs.objective import Best


@dataclass(frozen=True)
class Question:
    subject: Subject
    listing: bool
    min_size: int
    max_size: int
    containing: Sequence[int]
    avoiding: Sequence[int]
    complement: bool
    part: tuple[int, int]
    best: Best | None = None
    mapped: bool = False  # the solutions go to `map_reduce`, and a file holds its value in place of them
    # These do not go into a result file.
    tallied: bool = False  # each element's frequency is wanted
    sample: int | None = None
    seed: int = 0
    notes: Sequence[str] = ()  # for the user

    @classmethod
    def ask(
        cls, subject: Subject, options: Options, listing: bool, tallied: bool = False, mapped: bool = False
    ) -> Self:
        size, notes, sample = len(subject.elements), list[str](), options["sample"]
        if not listing:
            refuse(options, "a count", "sample", "compress")
        if sample is not None:
            refuse(options, "a sample", "limit", "part", "output")
        elif options["seed"] is not None:
            notes.append("The seed changes nothing without --sample.")
        best = Best.asked(subject, options, notes)
        least, most = subject.least_size(options["min_size"], options["max_left_out"]), options["max_size"]
        return cls(
            subject,
            listing,
            min_size=min(least, size + 1),
            max_size=size if most is None else min(most, size),
            containing=subject.indices(options["containing"]),
            avoiding=subject.indices(options["avoiding"]),
            complement=options["complement"],
            part=cast(tuple[int, int], options["part"]),
            best=best,
            mapped=mapped,
            tallied=tallied,
            sample=sample,
            seed=options["seed"] or 0,
            notes=notes,
        )

    @property
    def sized(self) -> bool:
        """Whether some sizes are not wanted."""
        return (self.min_size, self.max_size) != (0, len(self.subject.elements))

    @property
    def selective(self) -> bool:
        """Whether some solutions may not be wanted."""
        return bool(self.sized or self.containing or self.avoiding or self.best)
