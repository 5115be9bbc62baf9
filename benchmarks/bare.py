"""This is the page that Epifront is measured against: Dash as it comes, with a slider and a graph.

`python -m benchmarks.bare PORT`
"""

import math
import sys
from typing import Any

from dash import Dash, Input, Output, dcc, html

app = Dash(__name__, compress=True, include_assets_files=False)
app.layout = html.Div([dcc.Slider(1, 100, 1, value=1, id="slider"), dcc.Graph(id="graph")])


@app.callback(Output("graph", "figure"), Input("slider", "value"))
def draw(value: int) -> dict[str, Any]:
    curve = {"y": [math.sin(value * step / 200) for step in range(200)]}
    return {"data": [curve], "layout": {"title": {"text": f"Answer {value}"}}}


if __name__ == "__main__":
    app.run(port=int(sys.argv[1]))
