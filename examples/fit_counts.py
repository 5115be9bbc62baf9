"""Estimate R₀ and the infectious period from the number of boys in bed at a boarding school.

The counts are from the British Medical Journal (1978). `pd.read_csv` would bring your own.
Read the warnings too: the SIR model is often fitted to these counts, but misses their shape.
"""

import pandas as pd

import epifront as ef

counts = pd.DataFrame({"date": pd.date_range("1978-01-22", periods=14)})
counts["in bed"] = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]

found = ef.fit("influenza-school", counts, ["r0", "infectious"], counts="ill")
print(found)
found.plot().write_html("fit_counts.html")

# The fitted scenario is like any other. What if half of the boys had been immune?
for share in (0, 0.5):
    burden = ef.simulate(found.scenario.replace({"i1.t": 0, "i1.vaccinate": share})).burden
    print(f"With {share:.0%} immune, {burden.peak:.0f} are ill at the peak.")
