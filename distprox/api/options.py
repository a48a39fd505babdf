"""The options of a run, checked. The library's keywords and the command's flags are the same."""

import math
import numbers
import re
from dataclasses import dataclass, fields
from typing import Any, Self

from distprox.errors import InputError
from distprox.formats.files import FilePath, is_result_file
from distprox.runtime.job import KernelChoice

SPACES = ("auto", "polynomial", "exponential")
KERNELS = ("auto", "compiled", "python")
MOST_WORKERS = 1 << 16


@dataclass
class Settings:
    """How a run is carried out. A resumed run may have others."""

    workers: int | None = None
    ray: str | None = None
    kernel: KernelChoice = "auto"
    limit: int | None = None
    time_limit: float | None = None
    memory_limit: Any = None

    def __post_init__(self) -> None:
        self.workers, self.limit = whole("workers", self.workers, 1, MOST_WORKERS), whole("limit", self.limit)
        self.memory_limit = _bytes(self.memory_limit)
        _choice("kernel", self.kernel, KERNELS)
        if isinstance(self.ray, bool):
            self.ray = "auto" if self.ray else None
        if not (self.ray is None or (isinstance(self.ray, str) and self.ray)):
            raise InputError(f"ray must be 'local', 'auto' or an address, not {self.ray!r}")
        if self.time_limit is not None and not (isinstance(self.time_limit, numbers.Real) and self.time_limit >= 0):
            raise InputError(f"the time limit must be a number of seconds, 0 or more, not {self.time_limit!r}")


@dataclass
class Options(Settings):
    """Those, and what is asked."""

    k: int | None = None
    space: str = "auto"
    min_size: int | None = None
    max_size: int | None = None
    containing: Any = ()
    avoiding: Any = ()
    complement: bool = False
    part: Any = (1, 1)
    output: FilePath | None = None
    force: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self.k, self.part = whole("k", self.k), _part(self.part)
        self.min_size, self.max_size = whole("min_size", self.min_size), whole("max_size", self.max_size)
        _choice("space", self.space, SPACES)
        if self.max_size is not None and (self.min_size or 0) > self.max_size:
            raise InputError(f"the least size, {self.min_size}, is above the greatest, {self.max_size}")
        if self.output is not None and not is_result_file(self.output):
            raise InputError(f"the name of a result file must end in .msgpack, and {self.output} does not")

    @classmethod
    def of(cls, keywords: dict[str, Any]) -> Self:
        names = [field.name for field in fields(cls)]
        for name in keywords.keys() - names:
            raise TypeError(f"unknown option {name!r}; the options are {', '.join(names)}")
        return cls(**keywords)


def whole(name: str, value: Any, least: int = 0, most: float = math.inf) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        bounds = f"{least} or more" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number, {bounds}, not {value!r}")
    return int(value)


def _choice(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def _part(value: Any) -> tuple[int, int]:
    text = "/".join(map(str, value)) if isinstance(value, tuple | list) else "1/1" if value is None else str(value)
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text.strip())
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(f"a part is I/N, with I from 1 to N, not {text}")
    return int(match[1]), int(match[2])


def _bytes(value: Any) -> int | None:
    if isinstance(value, float) and math.isfinite(value):
        value = int(value)
    if not isinstance(value, str):
        return whole("the memory limit", value, 1)
    match = re.fullmatch(r"(\d{1,20}(?:\.\d+)?) ?(?:([kmgt])i?)?b?", value.strip().lower())
    if not match:
        raise InputError(f"the memory limit is a number of bytes, such as 500M or 8G, not {value!r}")
    return _bytes(float(match[1]) * 1024 ** " kmgt".index(match[2] or " "))
