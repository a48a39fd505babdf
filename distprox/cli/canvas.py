"""A picture on its way to a file."""

import os

from distprox.cli.messages import say
from distprox.errors import DistproxError, InputError
from distprox.outputs.files import create_locked, refuse_existing, write_all

KINDS = ("png", "svg")


def kind_of(path: str) -> str:
    return os.path.splitext(path)[1].lower()[1:]


class Canvas:
    """Making one checks all that can be checked before the work begins."""

    def __init__(self, path: str, force: bool) -> None:
        self.path, self.force, self.kind = path, force, kind_of(path)
        if self.kind not in KINDS:
            raise InputError(f"the name {path} must end in .png or .svg")
        if not force:
            refuse_existing(path)
        try:
            from distprox.inspection import pictures
        except ImportError as error:
            raise DistproxError(f"drawing needs {error.name}: install distprox with its `plot` extra") from None
        self.pictures = pictures

    def save(self, data: bytes, notes: list[str]) -> None:
        with create_locked(self.path, self.force) as file:
            write_all(file, data)
        say(*notes, f"Wrote {self.path}.")
