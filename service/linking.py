"""This module links JavaScript modules into one script, so that a page needs one request for them.

It reads only the plainest forms: `import { a, b as c } from`, `import * as a from` and a bare
`import`, and `export` before a function, a class, one constant or a list of names. Each module
becomes a generator that pauses once its functions are hoisted, so modules may import each other.
"""

import json
import posixpath
import re
from pathlib import Path
from typing import NamedTuple

_IMPORT = re.compile(r'^import (?:(?:\* as (\w+)|\{([^}]*)\}) from )?"(\.[^"]+)";', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:async )?(function\*?|class|const) (\w+))", re.MULTILINE)
_EXPORT_LIST = re.compile(r"^export \{((?:\s*\w+\s*,)*\s*\w*\s*)\};", re.MULTILINE)
_UNREAD = re.compile(r"^(import\b[^(]|export\b|(\w[^(\n]* = )?await\b).*", re.MULTILINE)
_RUN = """
const $linked = Object.fromEntries(Object.keys(sources).map((path) => [path, {}]));
const started = Object.entries(sources).map(([path, source]) => {
  const url = new URL(path, import.meta.url).href;
  const run = source($linked[path], url, (other) => import(new URL(other, url)));
  return { run, bindImports: run.next().value };
});
const bindAll = () => started.forEach(({ bindImports }) => bindImports());
export { $linked as linked };
bindAll();
for (const { run } of started) {
  run.next();
  bindAll();
}
"""


class LinkingError(ValueError):
    """A module uses a form that cannot be linked."""


class _Module(NamedTuple):
    imports: list[str]
    exports: list[str]
    generator: str


def linked_scripts(folder: Path, entry: str) -> dict[str, str]:
    """Return what to serve in place of `entry`, and of each module that it imports.

    The entry holds them all. The others export their part of it, to modules that are loaded later.
    """
    modules: dict[str, _Module] = {}  # in the order in which they run
    seen = set()

    def visit(path: str) -> None:
        if path not in seen:
            seen.add(path)
            module = _read(path, (folder / path).read_text("utf-8"))
            for other in module.imports:
                visit(other)
            modules[path] = module

    visit(entry)
    sources = "".join(f"{json.dumps(path)}: {each.generator},\n" for path, each in modules.items())
    stubs = {path: _stub(path, each.exports, entry) for path, each in modules.items()}
    return stubs | {entry: f"const sources = {{\n{sources}}};{_RUN}"}


def _stub(path: str, exports: list[str], entry: str) -> str:
    whole = posixpath.relpath(entry, posixpath.dirname(path) or ".")
    return (
        f'import {{ linked }} from "./{whole}";\n'
        f"export const {{ {', '.join(exports)} }} = linked[{json.dumps(path)}];\n"
    )


def _read(path: str, source: str) -> _Module:
    imports, names, bindings = [], [], []
    for namespace, listed, relative in _IMPORT.findall(source):
        imports.append(posixpath.normpath(posixpath.join(posixpath.dirname(path), relative)))
        pairs = [each.split() for each in listed.split(",") if each.strip()]
        names += [namespace] if namespace else [words[-1] for words in pairs]
        target = namespace or "{" + ", ".join(f"{w[0]}: {w[-1]}" for w in pairs) + "}"
        bindings.append(f"({target} = $linked[{json.dumps(imports[-1])}]);")
    declared = _EXPORT.findall(source)
    body = _EXPORT_LIST.sub("", _EXPORT.sub("", _IMPORT.sub("", source)))
    if unread := _UNREAD.search(body):
        raise LinkingError(f"{path} cannot be linked, because of: {unread[0]}")
    body = re.sub(r"(?<![\w.$])import\(", "$import(", body).replace("import.meta.url", "$url")
    hoisted = [name for kind, name in declared if kind.startswith("function")]
    exports = [name for _, name in declared]
    exports += re.findall(r"\w+", " ".join(_EXPORT_LIST.findall(source)))
    generator = (
        f"function* ($exports, $url, $import) {{\n{''.join(f'let {name};' for name in names)}\n"
        f"Object.assign($exports, {{ {', '.join(hoisted)} }});\n"
        f"yield () => {{ {' '.join(bindings)} }};\n{body}\n"
        f"Object.assign($exports, {{ {', '.join(exports)} }});\n}}"
    )
    return _Module(imports, exports, generator)
