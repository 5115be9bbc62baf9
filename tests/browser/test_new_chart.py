"""The example in docs/architecture.md, added to the real app."""

import re
import sys

import pytest

from benchmarks.common import ROOT
from benchmarks.serving import free_port, is_healthy, running

PROGRAM = """
from layouts.explorer.panels import PANELS

{example}
usual = PANELS["speed"].content
PANELS["speed"] = PANELS["speed"]._replace(content=lambda: [*usual(), chart])

from app import server
server.run("127.0.0.1", {port})
"""


def test_a_chart_is_a_figure_function_a_line_of_layout_and_a_callback(visit):
    manual = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    example = re.search(r"### Adding a chart.*?```python\n(.*?)```", manual, re.DOTALL)[1]
    port = free_port()
    url, program = f"http://127.0.0.1:{port}/", PROGRAM.format(example=example, port=port)
    with running([sys.executable, "-c", program], lambda: is_healthy(url), cwd=ROOT):
        page = visit("?tab=speed", base=url).choose("preset", "sir-disc-spreads")
        assert page.drawn("reach")[0]["x"][-1] == pytest.approx(20.44207, rel=1e-4)
        page.type("expansion", "0.1").until("reach.data[0].x.at(-1) < 2")
        page.page.close()
