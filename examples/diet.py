"""The cheapest day of corn, milk and bread with enough calories and vitamin A, and at most 10 servings of each.

The figures are from Marco Chiarandini's slides for the course DM587, University of Southern Denmark.
"""

import lpmodel as lp

price = {"corn": 0.18, "milk": 0.23, "bread": 0.05}
content = {
    "vitamin A": {"corn": 107, "milk": 500, "bread": 0},
    "calories": {"corn": 72, "milk": 121, "bread": 65},
}
least = {"vitamin A": 5000, "calories": 2000}
most = {"vitamin A": 50000, "calories": 2250}

m = lp.Model("diet")
servings = m.variables("servings", price, upper=10)
m.add(lp.between(least, content @ servings, most), name="need")
m.minimize(price @ servings)
s = m.solve()
print(s.sensitivity(), end="\n\n")

servings.upper = 5
print("With at most 5 servings of each:", m.solve().explain(), sep="\n", end="\n\n")

servings.upper = None
print(f"With no limit on servings the day costs {m.solve().objective:.4f}.")
