"""A workshop builds tables and chairs from 8 small and 6 large pieces. Which mix earns most?"""

import lpmodel as lp

m = lp.Model("furniture")
tables = m.variable("tables")
chairs = m.variable("chairs")
m.add(2 * tables + 2 * chairs <= 8, name="small")
large = m.add(2 * tables + chairs <= 6, name="large")
m.maximize(16 * tables + 10 * chairs)
print(m, end="\n\n")

s = m.solve()
print(s, end="\n\n")
print(f"One more large piece is worth {s.dual(large):g}.")
