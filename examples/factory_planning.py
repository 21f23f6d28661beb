"""What to make in each month, and when to take each machine down for maintenance.

The data are those of Factory Planning 2 in H. P. Williams, Model Building in Mathematical Programming.
"""

import lpmodel as lp

profit = {"P1": 10, "P2": 6, "P3": 8, "P4": 4, "P5": 11, "P6": 9, "P7": 3}
hours_each = {
    "grinder": [0.5, 0.7, 0, 0, 0.3, 0.2, 0.5],
    "vertical drill": [0.1, 0.2, 0, 0.3, 0, 0.6, 0],
    "horizontal drill": [0.2, 0, 0.8, 0, 0, 0, 0.6],
    "borer": [0.05, 0.03, 0, 0.07, 0.1, 0, 0.08],
    "planer": [0, 0, 0.01, 0, 0.05, 0, 0.05],
}
installed = {"grinder": 4, "vertical drill": 2, "horizontal drill": 3, "borer": 1, "planer": 1}
to_maintain = installed | {"grinder": 2}
market = {
    "Jan": [500, 1000, 300, 300, 800, 200, 100],
    "Feb": [600, 500, 200, 0, 400, 300, 150],
    "Mar": [300, 600, 0, 0, 500, 400, 100],
    "Apr": [200, 300, 400, 500, 200, 0, 100],
    "May": [0, 100, 500, 100, 1000, 300, 0],
    "Jun": [500, 500, 100, 300, 1100, 500, 60],
}
hours_a_month = 24 * 2 * 8

m = lp.Model("factory planning")
make = m.variables("make", market, profit)
sell = m.variables("sell", market, profit, upper=market)
stock = m.variables("stock", market, profit, upper=100)
down = m.variables("down", installed, market, integer=True)
stock["Jun"].fix(50)
m.add(stock.shift(1, axis=0) + make == sell + stock, name="balance")
m.add(down.sum(axis=1) == to_maintain, name="maintenance")
machines = m.add(hours_each @ make.T <= hours_a_month * (installed - down), name="machines")
m.maximize((profit * sell - 0.5 * stock).sum())

s = m.solve()
print(f"The profit is {s.objective:g}. Machines down in each month:\n{s[down.sum(axis=0)]}")
print(f"With that schedule, an hour more each month is worth:\n{s.fixed().dual(machines).sum(axis=1)}")
