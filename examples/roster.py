"""A week's roster for a ward: first the wages, then as many wishes as 2% more will buy."""

import lpmodel as lp

days, shifts = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"], ["early", "late"]
wage = {"Ada": 200, "Ben": 210, "Cyd": 220, "Dev": 250, "Eli": 260}  # for a shift
needed = {"early": 2, "late": 1}
likes = {"Ada": [1, 0], "Ben": [1, 0], "Cyd": [1, 0], "Dev": [1, 0], "Eli": [0, 1]}  # by shift

m = lp.Model("roster")
work = m.variables("work", wage, days, shifts, binary=True, dims=("nurse", "day", "shift"))
m.add(work.sum("nurse") == needed, name="cover")
m.add(work.sum("shift") <= 1, name="one shift a day")
m.add(lp.between(2, work.sum(["day", "shift"]), 5), name="contract")
m.add(work[:, :, "late"].shift(1, axis="day") + work[:, :, "early"] <= 1, name="rest")
work["Ben", "Wed"].fix(0)  # a day off

m.minimize(wage @ work.sum(["day", "shift"]))
m.then_maximize((likes * work.sum("day")).sum(), within=0.02)

s = m.solve()
wages, wishes = s.objectives
print(f"The wages are {wages:g}, against {s.bound:g} at the least, and {wishes:g} of 21 shifts are as wished.")
print(s[work.sum("day")])
