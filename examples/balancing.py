"""Update an input-output table to new totals, adding the least information. The figures are made up."""

import numpy as np

import lpmodel as lp

sectors = ["farming", "industry", "services"]
old = np.array([[20.0, 34.0, 10.0], [20.0, 152.0, 40.0], [10.0, 72.0, 20.0]])
sales = {"farming": 70, "industry": 230, "services": 130}
purchases = {"farming": 55, "industry": 280, "services": 95}

m = lp.Model("balancing")
flow = m.variables("flow", sectors, sectors)
sold = m.add(flow.sum(axis=1) == sales, name="sales")
bought = m.add(flow.sum(axis=0) == purchases, name="purchases")
# The relative entropy: the sum of flow * log(flow / old).
m.minimize(-(old * lp.entropy(flow / old)).sum())

s = m.solve()
print(s[flow].round(2))

# The duals give the factors of the RAS method: each new flow is the old one, scaled by its row and by its column.
rows, columns = np.exp(s.dual(sold).to_numpy() - 1), np.exp(s.dual(bought).to_numpy())
print("Scaling gives the same table:", np.allclose(rows[:, None] * old * columns, s[flow].to_numpy(), rtol=1e-4))
