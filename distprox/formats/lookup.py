"""Finds the vertex or the edge that a user has typed, in a flag or in a table of weights."""

import ast
import re
from collections.abc import Callable, Hashable, Sequence
from itertools import product

from distprox.errors import InputError
from distprox.formats.labels import unicode_forms
from distprox.formats.parsing import shown
from distprox.formats.spelling import spell, spell_elements


class _Resolver:
    """Finds a label by its spelling in text output, else as the bare string, else as a Python literal.

    An accent may be part of its letter, or follow it.
    """

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self._labels = {label: label for label in labels}
        self._typed: dict[str, Hashable] = {label: label for label in labels if isinstance(label, str)}
        self._typed |= {spelling: label for label, spelling in spell(labels, "text").items()}

    def matches(self, text: str) -> list[Hashable]:
        """Return a list with the label that the text names, or an empty list."""
        stripped = text.strip()
        for form in (text, stripped, *unicode_forms(stripped)):
            if form in self._typed:
                return [self._typed[form]]
        try:
            value = ast.literal_eval(stripped) if stripped.startswith(("'", '"', "(")) else None
            forms = [value, *unicode_forms(value)] if isinstance(value, str | tuple) else []
            return [self._labels[form] for form in forms if form in self._labels][:1]
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            return []


def label_finder(labels: Sequence[Hashable]) -> Callable[[str], int]:
    """Return a function that does what `find_label` does, for many texts."""
    resolver = _Resolver(labels)
    index = {label: at for at, label in enumerate(labels)}

    def find(text: str) -> int:
        for label in resolver.matches(text):
            return index[label]
        raise InputError(f"There is no vertex or point {shown(text)}.")

    return find


def pair_finder(pairs: Sequence[tuple[Hashable, Hashable]], directed: bool) -> Callable[..., int]:
    """Return a function that does what `find_pair` does, for many texts. It also takes the two ends as two texts."""
    printed = spell_elements(pairs, "text", pairs=True)
    exactly = {text: at for at, text in reversed(list(enumerate(printed)))}
    index = {} if directed else {(v, u): at for at, (u, v) in enumerate(pairs)}
    index |= {(u, v): at for at, (u, v) in enumerate(pairs)}
    resolver = _Resolver([end for pair in pairs for end in pair])

    def find(text: str, second: str | None = None) -> int:
        if second is not None:
            cuts = [(text, second)]
            text = f"{text},{second}"
        elif text in exactly:
            return exactly[text]
        else:
            text = text.strip()
            cuts = _cuts(text)
        pairs_named = (pair for a, b in cuts for pair in product(resolver.matches(a), resolver.matches(b)))
        found = {index[pair] for pair in pairs_named if pair in index}
        if len(found) > 1:
            raise InputError(f"{shown(text)} could be the edge {' or '.join(printed[at] for at in sorted(found))}.")
        if not found:
            advice = "" if cuts else " Write one as U,V."
            raise InputError(f"There is no {'arc' if directed else 'edge'} {shown(text)}.{advice}")
        return found.pop()

    return find


def _cuts(text: str) -> list[tuple[str, str]]:
    """Return each way to cut the text in two at a comma or a space, with and without any brackets around it."""
    forms = [text, text[1:-1]] if text.startswith("(") and text.endswith(")") else [text]
    return [(form[: cut.start()], form[cut.end() :]) for form in forms for cut in re.finditer(r"[,\s]", form[:1000])]


def find_label(text: str, labels: Sequence[Hashable]) -> int:
    """Return the index of the label that `text` names: as text output prints it, or bare."""
    return label_finder(labels)(text)


def find_pair(text: str, pairs: Sequence[tuple[Hashable, Hashable]], directed: bool) -> int:
    """Return the index of the edge that `text` names as `u,v`, `u v` or `(u, v)`, in any order unless `directed`."""
    return pair_finder(pairs, directed)(text)
