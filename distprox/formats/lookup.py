"""Finds the vertex or the edge that a user has typed, in a flag or in a table of weights."""

import ast
import re
from collections.abc import Callable, Hashable, Sequence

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
        """The label that the text names, in a list, or an empty list."""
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
    """`find_label`, for many texts."""
    resolver, index = _Resolver(labels), {label: at for at, label in enumerate(labels)}

    def find(text: str) -> int:
        for label in resolver.matches(text):
            return index[label]
        raise InputError(f"there is no vertex or point {shown(text)}")

    return find


def pair_finder(pairs: Sequence[tuple[Hashable, Hashable]], directed: bool) -> Callable[..., int]:
    """`find_pair`, for many texts. It also takes the two ends apart."""
    printed = spell_elements(pairs, "text", pairs=True)
    exactly = {text: at for at, text in reversed(list(enumerate(printed)))}
    index = {} if directed else {(v, u): at for at, (u, v) in enumerate(pairs)}
    index |= {(u, v): at for at, (u, v) in enumerate(pairs)}
    resolver = _Resolver([end for pair in pairs for end in pair])

    def find(text: str, second: str | None = None) -> int:
        if second is not None:
            cuts, text = [(text, second)], f"{text},{second}"
        elif text in exactly:
            return exactly[text]
        else:
            text = text.strip()
            forms = [text, text[1:-1]] if text.startswith("(") and text.endswith(")") else [text]
            cuts = [
                (form[: cut.start()], form[cut.end() :]) for form in forms for cut in re.finditer(r"[,\s]", form[:1000])
            ]
        found = {
            index[u, v] for a, b in cuts for u in resolver.matches(a) for v in resolver.matches(b) if (u, v) in index
        }
        if len(found) > 1:
            raise InputError(f"{shown(text)} could be the edge {' or '.join(printed[at] for at in sorted(found))}")
        if not found:
            advice = "; write one as U,V" * (second is None)
            raise InputError(f"there is no {'arc' if directed else 'edge'} {shown(text)}{advice}")
        return found.pop()

    return find


def find_label(text: str, labels: Sequence[Hashable]) -> int:
    """The index of the label that `text` names: as text output prints it, or bare."""
    return label_finder(labels)(text)


def find_pair(text: str, pairs: Sequence[tuple[Hashable, Hashable]], directed: bool) -> int:
    """The index of the edge that `text` names, as `u,v`, `u v` or `(u, v)`; in either order unless `directed`."""
    return pair_finder(pairs, directed)(text)
