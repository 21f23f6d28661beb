"""The correlation matrix nearest to one that was estimated pair by pair, and so is not positive semidefinite."""

import numpy as np

import lpmodel as lp

estimate = np.array([[1.0, 1.0, 0.0], [1.0, 1.0, 1.0], [0.0, 1.0, 1.0]])
print(f"The least eigenvalue of the estimate is {np.linalg.eigvalsh(estimate)[0]:.4f}.")

m = lp.Model("correlation")
X = m.symmetric("X", 3)
m.add(X.diagonal() == 1, name="diagonal")
m.add(X >> 0, name="valid")
m.minimize(lp.sum_squares(X - estimate))

s = m.solve()
print(s[X].round(4))
print(f"It is at the distance {s[lp.norm(X - estimate)]:.4f}.")
