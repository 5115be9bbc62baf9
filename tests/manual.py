import re

from benchmarks.common import ROOT


def example_of(heading):
    """The path and the code of the example under a heading of docs/extending.md."""
    manual = (ROOT / "docs" / "extending.md").read_text("utf-8")
    pattern = rf"## {heading}\n.*?Save this as\s`(.*?)`.*?```python\n(.*?)```"
    return re.search(pattern, manual, re.DOTALL).groups()
