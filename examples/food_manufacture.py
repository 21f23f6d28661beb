"""Buy, store and blend five oils over six months, with rules on which oils a blend may hold.

This is "Food manufacture 2" of H. P. Williams, Model Building in Mathematical Programming.
"""

import numpy as np

import lpmodel as lp

months = ["Jan", "Feb", "Mar", "Apr", "May", "Jun"]
vegetable, other = ["veg1", "veg2"], ["oil1", "oil2", "oil3"]
oils = vegetable + other
hardness = np.array([8.8, 6.1, 2.0, 4.2, 5.0])
price = np.array(
    [  # a row for each month, a column for each oil
        [110, 120, 130, 110, 115],
        [130, 130, 110, 90, 115],
        [110, 140, 130, 100, 95],
        [120, 110, 120, 120, 125],
        [100, 120, 150, 110, 105],
        [90, 100, 140, 80, 135],
    ]
)

m = lp.Model("food")
dims = ("month", "oil")
buy, use = m.variables("buy", months, oils, dims=dims), m.variables("use", months, oils, dims=dims)
stock = m.variables("stock", months, oils, upper=1000, dims=dims)
used = m.variables("used", months, oils, binary=True, dims=dims)
food = use.sum("oil")

m.add(stock.shift(1, axis="month", fill=500) + buy == use + stock, name="balance")
m.add(stock["Jun"] == 500, name="closing stock")
m.add(use[:, vegetable].sum("oil") <= 200, name="vegetable line")
m.add(use[:, other].sum("oil") <= 250, name="other line")
m.add(use @ hardness >= 3 * food, name="hard enough")
m.add(use @ hardness <= 6 * food, name="soft enough")

m.add(use <= 0, when=1 - used, name="unused")
m.add(use >= 20, when=used, name="least amount")
m.add(used.sum("oil") <= 3, name="three oils")
m.add(used[:, vegetable].sum("oil") <= 0, when=1 - used[:, "oil3"], name="vegetable needs oil3")
m.maximize(150 * food.sum() - (price * buy).sum() - 5 * stock.sum())

s = m.solve()
print(f"The profit is {s.objective:.2f}, with these tons in each blend:", s[use].round(1), sep="\n")
