"""Map where a disease with R₀ > 1 spreads, by the size of its first region and its mobility.

A region beyond the critical size always spreads. A smaller one must expand fast enough.
"""

import numpy as np
import plotly.express as px

import epifront as ef

scenario = ef.load_scenario("sir-disc-contained")
critical = ef.simulate(scenario).critical_size
print(f"The critical radius is {critical:.3f}.")

grid = ef.sweep(scenario, h0=np.linspace(0.6, 2, 8), expansion=np.geomspace(0.1, 30, 8))
figure = px.scatter(grid, x="h0", y="expansion", color="outcome", symbol="outcome", log_y=True)

radii = [0.8, 1.0, 1.2, 1.4]
least = [ef.threshold(scenario.replace(h0=h0), "expansion", (0.1, 30)).value for h0 in radii]
for h0, mobility in zip(radii, least, strict=True):
    print(f"From a radius of {h0}, it spreads if the mobility exceeds {mobility:.3g}.")

figure.add_scatter(x=radii, y=least, name="threshold", line_color="black")
figure.add_vline(critical, line_dash="dot", annotation_text="critical size")
figure.write_html("threshold_map.html")
