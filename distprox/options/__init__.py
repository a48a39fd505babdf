"""The options of a run. The library's keywords, the command's flags and a sweep's options all come from here."""

from distprox.options.declarations import (
    BestOptions,
    Filters,
    HullOptions,
    Option,
    Options,
    Reading,
    Selecting,
    Settings,
    SubjectOptions,
    Workers,
    checked,
    declared,
    flag_of,
    is_given,
    refuse,
)

__all__ = [
    "BestOptions",
    "Filters",
    "HullOptions",
    "Option",
    "Options",
    "Reading",
    "Selecting",
    "Settings",
    "SubjectOptions",
    "Workers",
    "checked",
    "declared",
    "flag_of",
    "is_given",
    "refuse",
]
