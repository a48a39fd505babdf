"""The subject of the set-free problem, whose input is a family of sets."""

import os
from typing import Any, cast

from distprox.errors import InputError
from distprox.formats.families.family import LabelledFamily
from distprox.formats.families.objects import from_iterables
from distprox.formats.families.read import read_family
from distprox.formats.graph import Graph
from distprox.inputs.subject import Subject
from distprox.inputs.weights import attribute_names
from distprox.options import Options, refuse
from distprox.problems.instance import Instance
from distprox.problems.registry import Spec


def family_subject(spec: Spec, given: Any, options: Options) -> tuple[Subject, Graph]:
    """Return the subject, and its elements as a graph without edges, which carries the reader's notes."""
    refuse(options, spec.name, "directed", "loops", "label")
    if attribute_names(options).weight is not None:
        raise InputError("A family has no attributes. Give --weights FILE, or in the library a mapping as `weight`.")
    family = given_family(given, options)
    subject = Subject(spec.name, family.labels, Instance(len(family.labels), [], sets=family.sets))
    subject.check_size(len(family.labels))
    return subject, Graph(family.labels, [], notes=family.notes)


def given_family(given: Any, options: Options) -> LabelledFamily:
    """Read a family from a path or from a Python object, as the options say."""
    read = read_family if isinstance(given, str | os.PathLike) else from_iterables
    columns = cast(tuple[str, str] | None, options["columns"])
    return read(given, options["format"], columns, transpose=options["transpose"])
