"""SBML-qual: an arc from each species that a transition reads to each of its outputs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames
from distprox.formats.format import Format, GraphFile, containing
from distprox.formats.graph import GraphBuilder
from distprox.formats.limits import MAX_FORMULA_NESTING, check_size
from distprox.formats.parsing import line_error, shown
from distprox.formats.readers.xml_document import XmlDocument

_ROOT = re.compile(r"\s*+(?:(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*+>)\s*+)*+<(?:[\w.-]++:)?sbml[\s>]", re.S)

_SPECIES = ["sbml", "model", "listOfQualitativeSpecies", "qualitativeSpecies"]
_TRANSITION = ["sbml", "model", "listOfTransitions", "transition"]
_INPUT = [*_TRANSITION, "listOfInputs", "input"]
_OUTPUT = [*_TRANSITION, "listOfOutputs", "output"]
_TERMS = [*_TRANSITION, "listOfFunctionTerms"]
_SUBMODEL = ["sbml", "model", "listOfSubmodels", "submodel"]


@dataclass
class _Transition:
    """The ids in a transition, each with its line. Those in `formulas` may also be thresholds and parameters."""

    inputs: dict[str, int] = field(default_factory=dict)
    outputs: dict[str, int] = field(default_factory=dict)
    formulas: dict[str, int] = field(default_factory=dict)


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """Species go by their ids. Levels, signs and thresholds are ignored, so models with many levels are read too."""
    yield _Model(file.text, wanted).graph()


class _Model:
    """Parses a document, and collects its species and its transitions."""

    def __init__(self, text: str, wanted: AttributeNames) -> None:
        self._xml = XmlDocument(text, self._start, self._end, MAX_FORMULA_NESTING)
        self._builder = GraphBuilder("sbml", True, wanted)
        self._path: list[str] = []  # the open elements, without their prefixes
        self._transitions: list[_Transition] = []
        self._name: list[str] = []  # the text of the open <ci>

    def graph(self) -> GraphBuilder:
        for _ in self._xml.parse():
            pass
        builder, species = self._builder, set(self._builder.labels)
        if not species:
            raise InputError("The model has no qualitative species. Of SBML, only SBML-qual is read, not reactions.")
        arcs = 0
        for transition in self._transitions:
            for name, line in (transition.inputs | transition.outputs).items():
                if name not in species:
                    raise line_error(line, f"{shown(name)} is not the id of a qualitative species.")
            sources = [name for name in transition.inputs | transition.formulas if name in species]
            arcs += len(sources) * len(transition.outputs)
            check_size(edges=arcs)
            for target, line in transition.outputs.items():
                for source in sources:
                    builder.add(builder.vertex(source), builder.vertex(target), None, None, line)
        return builder

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        path, line = self._path, self._xml.line
        path.append(name.rpartition(":")[2])
        values = {key.rpartition(":")[2]: value.strip() for key, value in attributes.items()}
        if path[0] != "sbml":
            raise line_error(line, f"The document is {shown(name)}, not SBML.")
        if path == _SUBMODEL:
            raise line_error(line, "Submodels are not supported. Flatten the model first.")
        if path == _SPECIES:
            self._add_species(values, line)
        elif path == _TRANSITION:
            self._transitions.append(_Transition())
        elif path in (_INPUT, _OUTPUT):
            if not (species := values.get("qualitativeSpecies")):
                raise line_error(line, f"An {path[-1]} names no qualitativeSpecies.")
            transition = self._transitions[-1]
            mentioned = transition.inputs if path == _INPUT else transition.outputs
            mentioned[species] = line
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
        """Return whether the open element is a name in the formula of a transition."""
        return self._path[-1] == "ci" and self._path[: len(_TERMS)] == _TERMS

    def _add_species(self, values: dict[str, str], line: int) -> None:
        known = len(self._builder.labels)
        if not values.get("id"):
            raise line_error(line, "A species has no id.")
        if self._builder.vertex(values["id"]) < known:
            raise line_error(line, f"A second species has the id {shown(values['id'])}.")
        self._builder.describe(known, {key: values[key] for key in ("id", "name") if values.get(key)}, line)


FORMAT = Format(
    name="sbml", extensions=("sbml",), read=read, has_mark=lambda file: _ROOT.match(file.text), fits=containing("<sbml")
)
