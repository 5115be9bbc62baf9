"""Write a model's table as TOML that is pleasant to edit, with a line for each entry."""

from collections.abc import Mapping
from typing import Any

import tomlkit

_SECTIONS = ("compartments", "let", "parameters")


def model_toml(table: Mapping[str, Any]) -> str:
    """Return the `[model]` part of a scenario's file."""
    sections = {key: table[key] for key in _SECTIONS if table.get(key)}
    plain = {key: each for key, each in table.items() if key != "flows" and key not in sections}
    model = _filled(tomlkit.table(), plain)
    flows = [_in_reading_order(flow) for flow in table.get("flows", [])]
    model["flows"] = _inline(flows).multiline(True)
    for name, section in sections.items():
        model[name] = _filled(tomlkit.table(), section)
    return tomlkit.dumps({"model": model})


def _in_reading_order(flow: Mapping[str, Any]) -> dict[str, Any]:
    return {key: flow[key] for key in ("from", "to", "rate", *flow) if key in flow}


def _filled(container: Any, entries: Mapping[str, Any]) -> Any:
    """TOML has no null, so a key that a pasted JSON file left null is left out."""
    container.update({key: _inline(each) for key, each in entries.items() if each is not None})
    return container


def _inline(value: object) -> Any:
    if isinstance(value, Mapping):
        return _filled(tomlkit.inline_table(), value)
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_inline(each) for each in value if each is not None)
        return array
    return value
