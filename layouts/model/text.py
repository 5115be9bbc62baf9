"""A model's table as TOML that is pleasant to edit: a line for each compartment and flow."""

import json
import re
from collections.abc import Mapping
from typing import Any


def model_toml(table: Mapping[str, Any]) -> str:
    """The `[model]` part of a scenario's file."""
    sections = {k: table[k] for k in ("compartments", "let", "parameters") if table.get(k)}
    lines = ["[model]"]
    lines += _entries({k: v for k, v in table.items() if k != "flows" and k not in sections})
    flows = map(_in_reading_order, table.get("flows", []))
    lines += ["flows = [", *(f"  {_value(flow)}," for flow in flows), "]"]
    for name, section in sections.items():
        lines += ["", f"[model.{name}]", *_entries(section)]
    return "\n".join(lines) + "\n"


def _in_reading_order(flow: Mapping[str, Any]) -> dict[str, Any]:
    return {key: flow[key] for key in ("from", "to", "rate", *flow) if key in flow}


def _entries(table: Mapping[str, Any]) -> list[str]:
    return [
        f"{key if re.fullmatch('[A-Za-z0-9_]+', key) else _value(key)} = {_value(value)}"
        for key, value in table.items()
    ]


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_entries(value))} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False)  # whose escapes are TOML's too
