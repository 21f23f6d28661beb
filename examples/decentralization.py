"""Move departments out of London, where the gains of a move outweigh the cost of keeping in touch.

This is "Decentralization" of H. P. Williams, Model Building in Mathematical Programming. Money is in thousands.
"""

import numpy as np

import lpmodel as lp

departments, cities = list("ABCDE"), ["Bristol", "Brighton", "London"]
benefit = np.array([[10, 10, 0], [15, 20, 0], [10, 15, 0], [20, 15, 0], [5, 15, 0]])
traffic = np.array(
    [  # between two departments, each pair once
        [0, 0, 1.0, 1.5, 0],
        [0, 0, 1.4, 1.2, 0],
        [0, 0, 0, 0, 2.0],
        [0, 0, 0, 0, 0.7],
        [0, 0, 0, 0, 0],
    ]
)
tariff = np.array([[5, 14, 13], [14, 5, 9], [13, 9, 10]])  # for a unit of traffic between two cities

m = lp.Model("decentralization", nonconvex=True)
at = m.variables("at", departments, cities, binary=True, dims=("department", "city"))
m.add(at.sum("city") == 1, name="one place")
m.add(at.sum("department") <= 3, name="room")
bill = traffic @ at @ tariff  # what a department would pay in each city, given where the others are
m.maximize((benefit * at).sum() - (at * bill).sum())

s = m.solve()
places = ", ".join(f"{department} in {city}" for (department, city), there in s[at].items() if there)
print(f"The net gain is {s.objective:.1f}, with {places}.")
