"""A dict that works out its costly values only if they are asked for."""

from collections.abc import Callable, ItemsView, Iterator, Mapping, ValuesView
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Later:
    """A value that `work` computes when it is first read from a `Deferred`."""

    work: Callable[[], Any]


class Deferred(dict[str, Any]):
    """A dict whose `Later` values are computed on first use, however they are read.

    A Mapping would need less code, but `json` and `isinstance` would not take it for a dict.
    """

    def __getitem__(self, key: str) -> Any:
        value = super().__getitem__(key)
        if isinstance(value, Later):
            value = self[key] = value.work()
        return value

    def __iter__(self) -> Iterator[str]:
        # With dict's own iterator, Python would copy the values without asking for them.
        return super().__iter__()

    def items(self) -> Any:
        return ItemsView(self)

    def values(self) -> Any:
        return ValuesView(self)

    def get(self, key: str, default: Any = None) -> Any:
        return Mapping.get(self, key, default)

    def pop(self, key: str, *default: Any) -> Any:
        self.get(key)
        return super().pop(key, *default)

    def __eq__(self, other: object) -> bool:
        return dict(self) == other

    def __ne__(self, other: object) -> bool:
        return dict(self) != other

    def __repr__(self) -> str:
        return repr(dict(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)
