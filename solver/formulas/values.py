"""This module holds named values immutably, so that they can be the key of a cache."""

from collections.abc import ItemsView, Iterator, Mapping
from typing import Any

from solver.formulas.formula import Value, plain


class Values(Mapping[str, Value]):
    """A read-only, hashable table of numbers and formulas."""

    def __init__(self, values: Mapping[str, Value]) -> None:
        self._values = dict(values)
        self._hash = hash(frozenset(self._values.items()))

    def __getitem__(self, key: str) -> Value:
        return self._values[key]

    def get(self, key: str, default: Any = None) -> Any:
        return self._values.get(key, default)

    def items(self) -> ItemsView[str, Value]:
        return self._values.items()

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Values) and self._values == other._values

    def __reduce__(self) -> tuple[type["Values"], tuple[dict[str, Value]]]:
        return Values, (self._values,)  # a hash of text holds in one process only

    def __or__(self, changes: Mapping[str, Value]) -> "Values":
        return Values({**self._values, **changes})

    def __repr__(self) -> str:
        return repr(self.to_dict())

    def to_dict(self) -> dict[str, float | str]:
        return {key: plain(value) for key, value in self._values.items()}
