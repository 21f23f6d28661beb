"""Choose among six investments for the highest net present value, within each year's budget.

The figures are from Marco Chiarandini's slides for the course DM587, University of Southern Denmark.
"""

import numpy as np

import lpmodel as lp

years = np.arange(1, 7)
cash_flow = np.array(
    [  # a row for each year, a column for each project
        [-5, -9, -12, -7, -20, -18],
        [-6, -6, -10, -5, 6, -15],
        [-16, 6.1, -5, -20, 6, -10],
        [12, 4, -5, -10, 6, -10],
        [14, 5, 25, -15, 6, 35],
        [15, 5, 15, 75, 6, 35],
    ]
)
budget = [45, 30, 20, 0, 0, 0]
present_value = (1.05**-years @ cash_flow).round(2)

m = lp.Model("budget")
take = m.variables("take", list("ABCDEF"), binary=True)
m.add(cash_flow @ take + budget >= 0, name="cash")
m.maximize(present_value @ take)

whole = m.solve()
chosen = [project for project, taken in whole[take].items() if taken]
print(f"Whole projects: take {', '.join(chosen)}, worth {whole.objective:.2f}.", end="\n\n")

parts = m.solve(relax=True)
print(f"If parts of projects can be taken, {parts.objective:.4f}:", parts[take].round(2), sep="\n")
