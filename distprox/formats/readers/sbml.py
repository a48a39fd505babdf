"""SBML-qual: an arc from each species that a transition reads to each of its outputs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import check_size
from distprox.formats.parsing import line_error, shown
from distprox.formats.readers.xml_document import XmlDocument

ROOT = re.compile(r"\s*+(?:(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*+>)\s*+)*+<(?:[\w.-]++:)?sbml[\s>]", re.S)

_SPECIES = ["sbml", "model", "listOfQualitativeSpecies", "qualitativeSpecies"]
_TRANSITION = ["sbml", "model", "listOfTransitions", "transition"]
_INPUT = [*_TRANSITION, "listOfInputs", "input"]
_OUTPUT = [*_TRANSITION, "listOfOutputs", "output"]
_TERMS = [*_TRANSITION, "listOfFunctionTerms"]
_SUBMODEL = ["sbml", "model", "listOfSubmodels", "submodel"]


@dataclass
class _Transition:
    """Ids, each with its line. The names in its `formulas` may also be thresholds and parameters."""

    inputs: dict[str, int] = field(default_factory=dict)
    outputs: dict[str, int] = field(default_factory=dict)
    formulas: dict[str, int] = field(default_factory=dict)


def read(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Species go by their ids. Levels, signs and thresholds are ignored, so models with many levels are read too."""
    yield _Model(text, wanted).graph()


class _Model:
    def __init__(self, text: str, wanted: AttributeNames) -> None:
        self._xml = XmlDocument(text, self._start, self._end)
        self._builder = GraphBuilder("sbml", True, wanted)
        self._path: list[str] = []  # the open elements, without their prefixes
        self._transitions: list[_Transition] = []
        self._name: list[str] = []  # the text of the open <ci>

    def graph(self) -> GraphBuilder:
        for _ in self._xml.parse():
            pass
        builder, species = self._builder, set(self._builder.labels)
        if not species:
            raise InputError("the model has no qualitative species; of SBML, only SBML-qual is read, not reactions")
        arcs = 0
        for transition in self._transitions:
            for name, line in (transition.inputs | transition.outputs).items():
                if name not in species:
                    raise line_error(line, f"{shown(name)} is not the id of a qualitative species")
            sources = [name for name in transition.inputs | transition.formulas if name in species]
            check_size(edges=(arcs := arcs + len(sources) * len(transition.outputs)))
            for target, line in transition.outputs.items():
                for source in sources:
                    builder.add(builder.vertex(source), builder.vertex(target), None, None, line)
        return builder

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        path, line = self._path, self._xml.line
        path.append(name.rpartition(":")[2])
        values = {key.rpartition(":")[2]: value.strip() for key, value in attributes.items()}
        if path[0] != "sbml":
            raise line_error(line, f"the document is {shown(name)}, not SBML")
        if path == _SUBMODEL:
            raise line_error(line, "submodels are not supported; flatten the model first")
        if path == _SPECIES:
            self._add_species(values, line)
        elif path == _TRANSITION:
            self._transitions.append(_Transition())
        elif path in (_INPUT, _OUTPUT):
            if not (species := values.get("qualitativeSpecies")):
                raise line_error(line, f"an {path[-1]} names no qualitativeSpecies")
            transition = self._transitions[-1]
            (transition.inputs if path == _INPUT else transition.outputs)[species] = line
        elif self._in_name():
            self._name.clear()
            self._xml.capture(self._name)

    def _end(self, name: str) -> None:
        if self._in_name():
            self._xml.capture(None)
            self._transitions[-1].formulas["".join(self._name).strip()] = self._xml.line
        elif self._path == _TRANSITION and not self._transitions[-1].outputs:
            self._transitions.pop()
        self._path.pop()

    def _in_name(self) -> bool:
        return self._path[-1] == "ci" and self._path[: len(_TERMS)] == _TERMS

    def _add_species(self, values: dict[str, str], line: int) -> None:
        known = len(self._builder.labels)
        if not values.get("id"):
            raise line_error(line, "a species has no id")
        if self._builder.vertex(values["id"]) < known:
            raise line_error(line, f"a second species has the id {shown(values['id'])}")
        self._builder.describe(known, {key: values[key] for key in ("id", "name") if values.get(key)}, line)
