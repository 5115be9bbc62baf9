"""Read a scenario file, in any common encoding, as plain data."""

import codecs
import json
import os
import re
import tomllib
from typing import Any

from solver import limits
from solver.errors import ScenarioError, printable, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ASSIGNMENT = re.compile(r"""(\s*[\w."' -]+=\s*)([^"'{\[#\s][^#]*?)(\s*(?:#.*)?)""")
_INLINE_TABLE = re.compile(r"(\s*[\w.-]+\s*=\s*\{)([^\"'{}#]*)(\}\s*(?:#.*)?)")
_ODD_SPACE = r"[^\S \t\n]|[\u200b\u2060\ufeff]"
_STRING = r'"(?:[^"\\\n]|\\.)*+"?'
# Each finds what to keep as it is, in group 1, or else what to read as blank.
_JSON_BLANKS = re.compile(rf"({_STRING})|(?://|#).*|/\*(?s:.*?)(?:\*/|\Z)|{_ODD_SPACE}")
_LAST_COMMA = re.compile(rf"({_STRING})|,(?=\s*+[}}\]])")
_TOML_BLANKS = re.compile(
    rf"""((?s:"{{3}}.*?(?:"{{3}}|\Z)|'{{3}}.*?(?:'{{3}}|\Z))|{_STRING}|'[^'\n]*'|#.*)"""
    rf"|(?m:^ *//.*)|{_ODD_SPACE}"
)
_RESULT_START = re.compile(  # a program may have put the keys in any order
    r'\s*(```\w*\s+)?\{\s*"'
    r"(format|scenario|r0|critical_size|verdict|accuracy|series|burden|notes|profiles"
    r'|by_group|occupancy|jumps)"'
)
_SCENARIO_ENTRY = re.compile(r'"scenario"\s*:\s*(?=\{)')
_MAP_KEY = re.compile(rb'(outline|points)"?\s*[=:]\s*\[')
_RESULT_BYTES = 2**28
_NEXT_ENTRY = re.compile(r",(?=\s*[\w-]+\s*=)")


def read_file(path: str | os.PathLike[str]) -> Any:
    try:
        with open(path, "rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
            content += file.read(most_bytes(content) - limits.FILE_BYTES)
            if is_too_large(content) and _RESULT_START.match(_head(content)):
                content += file.read(_RESULT_BYTES)  # its scenario may come after the series
    except ScenarioError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "not a path"
        raise ScenarioError(
            "file", f"Cannot read {quoted(os.fspath(path), 200)}: {cause}. Check the path."
        ) from None
    return read_bytes(content, most_bytes(content))


def most_bytes(content: bytes) -> int:
    """Return how large a file with this head may be. The points of a map take more room."""
    has_map = _MAP_KEY.search(content, 0, limits.FILE_BYTES)
    return limits.MAP_BYTES if has_map else limits.FILE_BYTES


def is_too_large(content: bytes) -> bool:
    """Return whether `read_bytes` refuses this for its size. A saved result may be larger."""
    return len(content) > most_bytes(content) and _scenario_in_result(content) is None


def read_bytes(content: bytes, most: int = limits.FILE_BYTES) -> Any:
    """Read TOML or JSON, told apart by the first character. A large result's head will do."""
    if len(content) > most:
        if (scenario := _scenario_in_result(content)) is not None:
            return scenario
        raise ScenarioError(
            "file",
            f"This is over {most // 1024} kB. Choose a scenario file, or a result "
            "that starts with its scenario.",
        )
    text = re.sub("\r+\n?", "\n", _decode(content)).lstrip("\ufeff")
    if fenced := re.fullmatch(r"\s*```\w*\n(.*)```\s*", text, re.DOTALL):  # pasted from a page
        text = "\n" + fenced[1]
    if not text.strip():
        raise ScenarioError("file", "This is empty. Choose a scenario in TOML or JSON.")
    as_json = _plain_json(text)
    is_json = re.match(r"\s*(\{|\[\s*[{\]])", as_json)
    try:
        return json.loads(as_json, object_pairs_hook=_unique) if is_json else _read_toml(text)
    except RecursionError:
        raise ScenarioError("file", "This is nested too deeply. Choose a scenario file.") from None
    except ScenarioError:
        raise
    except ValueError as error:
        remedy = "Correct that place; formulas and names go in straight quotes."
        if str(error).startswith(("Unclosed array", "Unclosed inline table")):
            remedy = "A comma or a closing bracket is missing just before that place. Add it."
        raise ScenarioError(
            "file",
            f"This is not valid {'JSON' if is_json else 'TOML'}: {printable(str(error), 120)}. "
            f"{remedy}",
        ) from None


def _scenario_in_result(content: bytes) -> Any:
    """Return the scenario of a result, even one that is cut off after it, or else None."""
    if not _RESULT_START.match(_head(content)):
        return None
    text = content.decode(_encoding(content), "replace")
    if not (entry := _SCENARIO_ENTRY.search(text)):
        return None
    rest = _plain_json(text[entry.end() : entry.end() + limits.FILE_BYTES])
    try:
        scenario, end = json.JSONDecoder(object_pairs_hook=_unique).raw_decode(rest)
    except ScenarioError:
        raise
    except json.JSONDecodeError as error:
        scenario, end = None, error.pos
    except (ValueError, RecursionError):
        return None
    if "\ufffd" in rest[:end]:
        raise ScenarioError("file", "This is not UTF-8 or UTF-16 text. Save the file as UTF-8.")
    return scenario


def _head(content: bytes) -> str:
    return _plain_json(content[: limits.FILE_BYTES].decode(_encoding(content), "replace"))


def _plain_json(text: str) -> str:
    """Blank out comments, odd spaces, and any comma before a closing bracket."""
    return _LAST_COMMA.sub(_blanked, _JSON_BLANKS.sub(_blanked, text))


def _blanked(match: re.Match[str]) -> str:
    """Lines and columns stay where they are, for the parser's messages."""
    return match[1] or re.sub(".", " ", match[0])


def _encoding(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and 0 in content[:2]:  # UTF-16 that has lost its mark
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    return encoding or "utf-8"


def _decode(content: bytes) -> str:
    try:
        return content.decode(_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ScenarioError(
            "file", f"Line {line} is not UTF-8 or UTF-16 text. Save the file as UTF-8."
        ) from None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ScenarioError(printable(key), "This key is given twice. Remove one.")
        table[key] = value
    return table


def _read_toml(text: str) -> dict[str, Any]:
    text = _TOML_BLANKS.sub(_blanked, text)
    lines = text.split("\n")
    # The standard parser takes quadratic time and memory over a long dotted key.
    if any(line.partition("=")[0].partition("#")[0].count(".") > 100 for line in lines):
        raise RecursionError
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        # People write `recovery = 1/14` or `0,5` without quotes; the value reader knows those.
        return tomllib.loads("\n".join(_quote_bare_values(line) for line in lines))


def _quote_bare_values(line: str) -> str:
    if len(line) > 2 * limits.FORMULA_CHARACTERS:
        return line
    line = " ".join(line.split()) if "'" not in line and '"' not in line else line
    if match := _INLINE_TABLE.fullmatch(line):
        entries = (_quote_bare_values(entry) for entry in _NEXT_ENTRY.split(match[2]))
        return match[1] + ",".join(entries) + match[3]
    if match := _ASSIGNMENT.fullmatch(line):
        try:
            tomllib.loads(f"value = {match[2]}")
        except tomllib.TOMLDecodeError:
            return match[1] + json.dumps(match[2].strip("“”‘’"), ensure_ascii=False)
    return line
