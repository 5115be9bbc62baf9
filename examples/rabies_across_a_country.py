"""Follow a wave of fox rabies across Belgium, and list when it reaches the largest towns.

Every rate is illustrative.
"""

import epifront as ef

rabies = ef.load_scenario("fox-rabies")
print(f"On open land the front settles at {365 * ef.front_speeds(rabies).right:.0f} km a year.")

belgium = rabies.moved_to("Belgium", start="Liège").replace(start_date="2027-01-01")
result = ef.simulate(belgium)
for town in result.arrivals().nlargest(6, "population").sort_values("date").itertuples():
    print(f"{town.name}: {town.date:%B %Y}")

result.plot("arrival").write_html("rabies_arrival.html")
result.plot("map", t="2028-07-01").write_html("rabies_in_2028.html")
