"""The subject of the set-free problem, whose input is a family of sets."""

import os
from typing import Any

from distprox.errors import InputError
from distprox.formats.families.read import from_iterables, read_family
from distprox.formats.graph import Graph
from distprox.inputs.subject import Subject
from distprox.inputs.weights import attribute_names
from distprox.options import Options, refuse
from distprox.problems.instance import Instance
from distprox.problems.registry import Spec


def family_subject(spec: Spec, given: Any, options: Options) -> tuple[Subject, Graph]:
    """Return the subject, and its elements as a graph without edges, which carries the reader's notes."""
    refuse(options, spec.name, "columns", "directed", "loops", "label")
    if attribute_names(options).weight is not None:
        raise InputError("A family has no attributes. Give --weights FILE, or in the library a mapping as `weight`.")
    if isinstance(given, str | os.PathLike):
        family = read_family(given, options["format"])
    else:
        refuse(options, "A family that is not a file", "format")
        family = from_iterables(given)
    subject = Subject(spec.name, family.labels, Instance(len(family.labels), [], sets=family.sets))
    subject.check_size(len(family.labels))
    return subject, Graph(family.labels, [], notes=family.notes)
