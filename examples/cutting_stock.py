"""Cut rolls into narrower ones with the least waste, by column generation (Gilmore and Gomory, 1961).

There are too many ways to cut a roll to list them. The duals of the orders price each width, and a knapsack finds the
pattern that is worth most. It joins the model as a new column, and the solve resumes from the last vertex.
The orders are those of Chvátal, Linear Programming (1983), chapter 13.
"""

import numpy as np

import lpmodel as lp

roll = 100
widths, ordered = np.array([45, 36, 31, 14]), np.array([97, 610, 395, 211])

m = lp.Model("cutting stock")
plain = m.variables("plain", len(widths))  # rolls that are cut into one width only
orders = m.add(roll // widths * plain >= ordered, name="orders")
m.minimize(plain.sum())

knapsack = lp.Model("best pattern")
pieces = knapsack.variables("pieces", len(widths), integer=True)
knapsack.add(widths @ pieces <= roll)

added: list[lp.Variable] = []
s, pivots = m.solve(), []
while True:
    knapsack.maximize(s.dual(orders) @ pieces)
    best = knapsack.solve()
    if best.objective <= 1 + 1e-9:  # no pattern is worth more than the roll that it takes
        break
    added.append(new := m.variable(f"pattern {len(added) + 1}"))
    orders.expression += best[pieces] * new
    m.objective += new
    s = m.solve(start=s)
    pivots.append(s.iterations)
    print(f"With {best[pieces]} it takes {s.objective:g} rolls, after {s.iterations} more pivots.")

plain.integer = True
for rolls in added:
    rolls.integer = True
whole = m.solve()
print(f"No plan takes fewer than {s.objective:g} rolls, and these patterns do it with {whole.objective:g}.")
