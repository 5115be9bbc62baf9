"""Linked modules must behave as they do natively."""

import subprocess

import pytest

from benchmarks.common import ROOT
from service.linking import LinkingError, linked_scripts

MODULES = {
    "main.js": """import "./parts/first.js";
import { twice as double } from "./parts/second.js";
import * as shared from "./shared.js";
export function hoisted() { return "hoisted"; }
shared.log.push(double(21), new shared.Counter().count);
shared.later().then(({ seen }) => console.log(JSON.stringify(seen)));
""",
    "parts/first.js": """import { hoisted } from "../main.js";
import {
  log,
} from "../shared.js";
const name = "first";
log.push(name, hoisted());
""",
    "parts/second.js": """import { log } from "../shared.js";
const name = "second";
log.push(name);
const twice = (value) => 2 * value;
export { twice };
""",
    "shared.js": """export const log = [];
export class Counter { count = 7; }
export async function later() { return import("./parts/lazy.js"); }
""",
    "parts/lazy.js": 'import { log } from "../shared.js";\nexport const seen = log;\n',
    "package.json": '{"type": "module"}',
}


def written(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def test_order_cycles_and_late_imports_are_as_native(program, tmp_path):
    native = written(tmp_path / "native", MODULES)
    linked = written(tmp_path / "linked", MODULES | linked_scripts(native, "main.js"))
    printed = [
        subprocess.check_output([program("node"), each / "main.js"]) for each in (native, linked)
    ]
    assert printed == [b'["first","hoisted","second",42,7]\n'] * 2


@pytest.mark.parametrize(
    "line",
    [
        "export default 1;", "export let count = 0;", 'export { a } from "./b.js";',
        "export { a as b };", 'import a from "./b.js";', "const a = await b();", "await b();",
    ],
)  # fmt: skip
def test_a_form_that_would_change_its_meaning_is_refused(tmp_path, line):
    with pytest.raises(LinkingError, match=r"main\.js"):
        linked_scripts(written(tmp_path, {"main.js": line}), "main.js")


def test_the_pages_own_scripts_can_be_linked():
    assert "state.js" in linked_scripts(ROOT / "assets" / "js", "main.js")
