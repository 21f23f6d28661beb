"""Plan four months of production. Demand peaks above what the workshop can make, so it builds stock ahead."""

import lpmodel as lp

months = ["Jan", "Feb", "Mar", "Apr"]
demand = {"tables": [20, 30, 70, 40], "chairs": [60, 80, 160, 100]}
hours_each = {"tables": 3, "chairs": 1}
cost_each = {"tables": 40, "chairs": 12}
storage_each = {"tables": 2, "chairs": 1}
opening_stock = {"tables": 10, "chairs": 0}
hours = {"Jan": 240, "Feb": 240, "Mar": 240, "Apr": 200}

m = lp.Model("production plan")
make = m.variables("make", demand, months)
stock = m.variables("stock", demand, months)  # at the end of the month
m.add(stock.shift(1, fill=opening_stock) + make - stock == demand, name="balance")
workshop = m.add(hours_each @ make <= hours, name="workshop")
m.minimize((cost_each * make + storage_each * stock).sum())

s = m.solve()
print(f"The plan costs {s.objective:g}.")
for month in months:
    made, kept = (" and ".join(f"{s[block[p, month]]:.1f} {p}" for p in demand) for block in (make, stock))
    print(f"{month}: make {made}, keep {kept}; an extra hour saves {abs(s.dual(workshop)[month]):.2f}")

# A rush order for March cannot be met in the hours there are. Overtime at 15 an hour makes the limit soft.
m.constraint("balance")["tables", "Mar"].rhs += 30
print(f"\nWith 30 more tables for March the plan is {m.solve(start=s).status}.")
workshop.penalty = 15
rushed = m.solve()
print(f"With overtime it costs {rushed.objective:g}; the extra hours are {rushed.violations}.")
