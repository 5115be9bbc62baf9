"""Find how often an outbreak dies out by luck, and compare that with a branching process.

In a large population, each first case leaves no lasting line with probability 1 / R₀.
"""

import epifront as ef

town = ef.load_scenario("measles-town").replace(r0=2, population=2000, t_end=300)

for cases in (1, 2, 4):
    value, low, high = ef.chance(town.replace(first_cases=cases), runs=1000).dies_out
    theory = (1 / town["r0"]) ** cases
    print(f"From {cases}: {value:.1%} die out ({low:.1%} to {high:.1%}); in theory {theory:.1%}.")

runs = ef.chance(town, runs=1000).to_dataframe()
print(runs.groupby("took_off").infections.describe().round())
print(f"The equations, which have no luck, give {ef.simulate(town).burden.infections:.0f}.")
