"""The portfolio with the highest expected return whose risk stays within a limit. The figures are made up."""

import numpy as np

import lpmodel as lp

assets = ["bonds", "property", "shares", "gold"]
returns = np.array([0.03, 0.06, 0.09, 0.04])
volatility = np.array([0.04, 0.12, 0.20, 0.15])
correlation = np.array([[1.0, 0.2, 0.1, 0.1], [0.2, 1.0, 0.5, 0.0], [0.1, 0.5, 1.0, -0.2], [0.1, 0.0, -0.2, 1.0]])
covariance = np.outer(volatility, volatility) * correlation
limit = 0.10  # on the standard deviation of the return

m = lp.Model("portfolio")
share = m.variables("share", assets)
variance = share @ covariance @ share
m.add(share.sum() == 1, name="budget")
risk = m.add(variance <= limit**2, name="risk")
m.maximize(returns @ share)

s = m.solve()
print(s[share].round(3))
print(f"The return is {s.objective:.3%}, at a risk of {s[variance] ** 0.5:.1%}.")
# The dual is per unit of variance, which grows by 2 * limit for each unit of risk.
print(f"At the margin, a point of risk earns {s.dual(risk) * 2 * limit:.3f} points of return.")

for limit in (0.05, 0.15):
    risk.rhs = limit**2
    print(f"With a limit of {limit:.0%} the return is {m.solve().objective:.3%}.")
