"""Redraw the fronts of Examples 6.1 and 6.2 of Zhu, Guo and Lin (2017).

The two differ in the front's mobility μ. The paper prints the second as spreading, but with the
printed values both vanish, so the script goes on to find the μ at which the disease does spread.
"""

import epifront as ef

for name in ("zhu-expansion-20", "zhu-expansion-40"):
    result = ef.simulate(name)
    mobility, risk = result.scenario["expansion"], result.series.risk_index[-1]
    print(f"μ = {mobility:g}: {result.verdict.outcome}, and the risk index ends at {risk:.3f}.")
    result.plot("fronts").update_layout(title_text=f"μ = {mobility:g}").write_html(f"{name}.html")

print(ef.threshold("zhu-expansion-40", "expansion", between=(40, 1000)))
