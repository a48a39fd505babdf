"""The iterators that the library returns."""

from collections.abc import Generator, Iterator
from typing import Self, TypeVar

Value = TypeVar("Value")


class Lazy(Iterator[Value]):
    """Closing it, or dropping it, stops the workers."""

    def __init__(self, values: Generator[Value, None, None]) -> None:
        self._values = values
        self._failure: BaseException | None = None

    def __next__(self) -> Value:
        """After an interruption or an error it raises that again: a plain generator would look finished."""
        if self._failure:
            raise self._failure
        try:
            return next(self._values)
        except BaseException as error:
            if not isinstance(error, StopIteration):
                self._failure = error
                self._values.close()
            raise

    def close(self) -> None:
        self._values.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
