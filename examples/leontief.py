"""Leontief's input-output models: a closed one for prices, and an open one for output.

The closed model is from Marco Chiarandini's slides for the course DM587, University of Southern Denmark.
"""

import lpmodel as lp
from lpmodel.applications import leontief

# Closed: three homeowners each work 10 days in the three homes. At which daily wages does each come out even?
trades = ["carpenter", "electrician", "plumber"]
days = [[2, 1, 6], [4, 5, 1], [4, 4, 3]]  # in the home of the row, by the worker of the column

m = lp.Model("closed economy")
wage = m.variables("wage", trades)
m.add(days @ wage == 10 * wage, name="even")
m.add(wage.sum() == 297, name="level")  # only ratios are determined; this keeps wages near 100
print("Daily wages:", m.solve(exact=True)[wage], sep="\n", end="\n\n")

# Open: each sector uses the output of the others. How much must each make to leave enough for outside demand?
sectors = ["farming", "industry", "services"]
inputs = [[0.2, 0.3, 0.2], [0.4, 0.1, 0.2], [0.1, 0.3, 0.2]]  # of the row, for one unit of the column
demand = {"farming": 10, "industry": 5, "services": 6}

economy = leontief({row: dict(zip(sectors, cells, strict=True)) for row, cells in zip(sectors, inputs, strict=True)})
print("Output:", economy.output(demand).round(4), sep="\n", end="\n\n")
print("Total output for one more unit of demand:", economy.multipliers().round(4), sep="\n", end="\n\n")
print("If the demand for industry falls by 2:", economy.output({"industry": -2}).round(4), sep="\n")
