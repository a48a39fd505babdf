"""A subject: one problem on one input, with the labels that the user knows its elements by.

The *elements* are what a solution is a set of. Depending on the problem they are the vertices, the edges or the points
of the input, or the universe of a problem that the user wrote.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import networkx as nx

from distprox.errors import InputError
from distprox.formats.labels import unicode_forms
from distprox.formats.limits import MAX_ELEMENTS
from distprox.formats.lookup import find_label, find_pair
from distprox.formats.parsing import shown
from distprox.options import Options
from distprox.problems.custom import Problem
from distprox.problems.instance import Instance
from distprox.problems.registry import PROBLEMS, Spec


@dataclass
class Subject:
    problem: str
    labels: list[Hashable]  # There is one for each vertex of the instance.
    instance: Instance
    directed: bool = False
    # These two are set only for a problem of the user's own. A result file stores the universe, but not the problem.
    universe: list[Hashable] | None = None
    custom: Problem | None = None
    notes: list[str] = field(default_factory=list)  # These tell the user how the input was read.
    weights: list[Fraction] | None = None  # There is one for each element, if the user asked for weights.
    weight_names: list[str] = field(default_factory=list)  # These attributes of the input could serve as weights.

    @property
    def spec(self) -> Spec:
        """The description of a built-in problem."""
        return PROBLEMS[self.problem]

    @property
    def pairs(self) -> bool:
        """Whether the elements are the edges."""
        return self.universe is None and self.spec.on_edges

    @cached_property
    def elements(self) -> list[Any]:
        if self.pairs:
            return [(self.labels[u], self.labels[v]) for u, v in self.instance.edges]
        return self.labels if self.universe is None else self.universe

    def check_size(self, elements: int, advice: str = "") -> None:
        """Refuse to work on more elements at once than a set of bits can hold."""
        if elements > MAX_ELEMENTS:
            refusal = f"{self.problem} would choose among {elements:,} elements, and the limit is {MAX_ELEMENTS:,}."
            raise InputError(f"{refusal} {advice}".rstrip())

    def indices(self, given: Any) -> list[int]:
        """Return the numbers of one element, or of a collection of elements, in ascending order."""
        if given is None or (isinstance(given, tuple | list) and not given):
            return []
        is_collection = isinstance(given, Iterable) and not isinstance(given, str | bytes)
        if not is_collection or self._number_of(given) is not None:
            given = [given]
        numbers = set()
        for element in given:
            number = self._number_of(element)
            if number is None:
                raise InputError(f"The input has no {'edge' if self.pairs else 'element'} {shown(element)}.")
            numbers.add(number)
        return sorted(numbers)

    def least_size(self, min_size: int | None, max_left_out: int | None) -> int:
        """Return the smallest size that passes both of these filters."""
        if max_left_out is None:
            return min_size or 0
        return max(min_size or 0, len(self.elements) - max_left_out)

    def with_typed_filters(self, options: Options) -> Options:
        """Return the options with elements in place of the texts that the user typed for them in the filters."""
        containing = self._typed_elements(options["containing"])
        avoiding = self._typed_elements(options["avoiding"])
        return {**options, "containing": containing, "avoiding": avoiding}

    def graph(self) -> "nx.Graph[Any]":
        graph: nx.Graph[Any] = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.labels)
        graph.add_edges_from((self.labels[u], self.labels[v]) for u, v in self.instance.edges)
        return graph

    def _typed_elements(self, given: Any) -> list[Any]:
        texts = map(str, given if isinstance(given, list | tuple) else [given])
        if self.pairs:
            return [self.elements[find_pair(text, self.elements, self.directed)] for text in texts]
        return [self.elements[find_label(text, self.elements)] for text in texts]

    def _number_of(self, element: Any) -> int | None:
        if self.pairs and isinstance(element, list):
            element = tuple(element)
        try:
            numbers = (self._numbers[form] for form in (element, *unicode_forms(element)) if form in self._numbers)
            return next(numbers, None)
        except TypeError:  # What cannot be hashed is not an element.
            return None

    @cached_property
    def _numbers(self) -> dict[Any, int]:
        numbers = {}
        if self.pairs and not self.directed:
            numbers = {(v, u): number for number, (u, v) in enumerate(self.elements)}
        return numbers | {element: number for number, element in enumerate(self.elements)}
