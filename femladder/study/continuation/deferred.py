"""Fields of a result that are computed when they are first read."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

T = TypeVar("T")


def later(function: Callable[..., T], *arguments: Any) -> T:
    """Stands for `function(*arguments)` in a field that is `deferring`."""
    return partial(function, *arguments)  # type: ignore[return-value]


def deferring(name: str) -> Callable[[type[T]], type[T]]:
    """Let this field of a frozen dataclass be given `later`. A copy or a pickle holds the value itself."""

    def read(record: T) -> Any:
        if isinstance(value := vars(record)[name], partial):
            value = vars(record)[name] = value()
        return value

    def write(record: T, value: Any) -> None:
        vars(record)[name] = value

    def decorate(cls: type[T]) -> type[T]:
        setattr(cls, name, property(read, write))
        cls.__getstate__ = lambda record: {**vars(record), name: read(record)}  # type: ignore[method-assign, assignment, misc]
        return cls

    return decorate
