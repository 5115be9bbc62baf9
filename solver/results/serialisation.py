"""This module derives a result's JSON, its JSON Schema and its bytes from its declaration."""

import io
import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache, partial
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from solver.scenarios.scenario import Scenario

INTERNAL = {"internal": True}  # marks a field that the JSON leaves out
_CLASS = "class"  # in the bytes, since an engine may store a subclass of what is declared
Record = TypeVar("Record")
_JSON_TYPES = {float: "number", bool: "boolean", str: "string", NoneType: "null"}


@cache
def _declared(kind: type, with_internal: bool) -> dict[str, Any]:
    hints = get_type_hints(kind)
    kept = (each for each in fields(kind) if with_internal or each.metadata != INTERNAL)
    return {each.name: hints[each.name] for each in kept}


def published(record: Any) -> dict[str, Any]:
    """Return the fields of a record that are not internal, as strict JSON."""
    return {name: strict_json(getattr(record, name)) for name in _declared(record.__class__, False)}


def strict_json(value: Any) -> Any:
    """Return plain Python values, with None for what is not finite."""
    if isinstance(value, Scenario):
        return value.to_dict()
    if is_dataclass(value):
        return published(value)
    if isinstance(value, Mapping):
        return {key: strict_json(each) for key, each in value.items()}
    if isinstance(value, np.ndarray):
        return value.tolist() if np.isfinite(value).all() else strict_json(value.tolist())
    if isinstance(value, list | tuple):
        return [strict_json(each) for each in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


def schema_of(kind: Any, scenario: dict[str, Any]) -> dict[str, Any]:
    """Return the JSON Schema of a type, given that of a scenario. Later releases may add keys."""
    origin, parts = get_origin(kind), get_args(kind)
    if kind is Scenario:
        return scenario
    if hasattr(kind, "__dataclass_fields__"):
        known = {name: schema_of(each, scenario) for name, each in _declared(kind, False).items()}
        return {"type": "object", "properties": known, "required": list(known)}
    if origin in (Union, UnionType):
        return {"anyOf": [schema_of(each, scenario) for each in parts]}
    if origin is Literal:
        return {"enum": list(parts)}
    if origin is np.ndarray:
        return {"type": "array", "items": {"type": ["number", "null"]}}
    if origin is Mapping:
        return {"type": "object", "additionalProperties": schema_of(parts[1], scenario)}
    if origin is tuple:
        return {"type": "array", "items": schema_of(parts[0], scenario)}
    return {"type": _JSON_TYPES[kind]}


def to_bytes(record: object) -> bytes:
    """Return a line of JSON, then the arrays that it refers to. No pickle, and no scenario."""
    arrays: list[bytes] = []

    def describe(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            kind = value.dtype.newbyteorder("<")
            arrays.append(value.astype(kind, copy=False).tobytes())
            return kind.str, *value.shape
        if isinstance(value, Scenario):
            return {}
        parts = {name: getattr(value, name) for name in _declared(value.__class__, True)}
        return parts | {_CLASS: value.__class__.__name__}

    return b"".join((json.dumps(record, default=describe).encode(), b"\n", *arrays))


def from_bytes(kind: type[Record], stored: bytes, scenario: Scenario) -> Record:
    """Return the record that `to_bytes` wrote."""
    arrays = io.BytesIO(stored)
    record: Record = _restored(kind, json.loads(arrays.readline()), arrays, scenario)
    return record


def _restored(kind: Any, value: Any, arrays: io.BytesIO, scenario: Scenario) -> Any:
    """This is no closure, which by calling itself would keep the bytes until a full collection."""
    origin, parts = get_origin(kind), get_args(kind)
    if value is None or kind is Scenario:
        return value if value is None else scenario
    restore = partial(_restored, arrays=arrays, scenario=scenario)
    if hasattr(kind, "__dataclass_fields__"):
        kind = next(k for k in (kind, *kind.__subclasses__()) if k.__name__ == value[_CLASS])
        parts_of = _declared(kind, True).items()
        return kind(**{name: restore(each, value[name]) for name, each in parts_of})
    if origin in (Union, UnionType):
        return restore(parts[0], value)
    if origin is np.ndarray:
        dtype, *shape = value
        content = arrays.read(math.prod(shape) * np.dtype(dtype).itemsize)
        return np.frombuffer(content, dtype).reshape(shape).copy()  # kernels need it writable
    if origin is Mapping:
        return {key: restore(parts[1], each) for key, each in value.items()}
    return tuple(restore(parts[0], each) for each in value) if origin is tuple else value
