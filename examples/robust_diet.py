"""A diet that meets each need with a probability of 95%, though foods vary in content. The figures are made up."""

from statistics import NormalDist

import numpy as np

import lpmodel as lp

foods = ["oats", "milk", "beans", "spinach"]
cost = np.array([0.20, 0.25, 0.45, 0.60])
need = np.array([2000, 70, 18])  # energy, protein, iron
content = np.array([[300, 150, 230, 25], [10, 8, 15, 3], [3.0, 0.1, 3.6, 2.7]])  # of a serving, on average
spread = content * [0.25, 0.05, 0.10, 0.30]  # the standard deviation, independent from food to food

m = lp.Model("diet")
servings = m.variables("servings", foods, upper=6)
m.minimize(cost @ servings)

on_average = m.add(content @ servings >= need, name="average")
print(f"Meeting the needs on average costs {m.solve().objective:.3f}.")

# The intake of a nutrient is normal, and its standard deviation is a norm of the servings.
m.remove(on_average)
deviation = lp.norm(spread * servings, axis=1)
m.add(content @ servings - NormalDist().inv_cdf(0.95) * deviation >= need, name="safe")
s = m.solve()
print(f"Meeting each with a probability of 95% costs {s.objective:.3f}:")
print(s[servings].round(2))
print(f"100 kcal more would cost {100 * s.dual('safe')[0]:.3f}.")
