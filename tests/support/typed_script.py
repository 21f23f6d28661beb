"""A user's script, for mypy and to run. mypy must refuse each line of `slips`, with the code beside it."""

from typing import assert_type

import numpy as np

import ipm
import lpmodel as lp
from lpmodel.types import RowOrArray

supply = {"Odense": 60.0, "Aarhus": 50.0}
demand = {"Kiel": 40, "Oslo": 45}
freight = np.array([[2.0, 5.0], [3.0, 4.0]])

m = lp.Model("transport")
x, y = m.variable("x", upper=4), m.variable("y", lower=None, integer=False)
ship = m.variables("ship", supply, demand, dims=("plant", "market"))
run = m.variables("run", supply, upper=1)
slots = m.variables("slots", 3, upper=[1, 2, 3])

cap = assert_type(m.add(x + y <= 8, name="cap"), lp.Row)
served = assert_type(m.add(ship.sum("plant") + 0 >= demand), RowOrArray)
limits = assert_type(m.add(2 * slots <= [4, 4, 4]), lp.RowArray)
assert_type(m.add(lp.between(0, x - y, 3)), lp.Row)
assert_type(m.add({p: ship[p].sum() <= supply[p] * run[p] for p in supply}), lp.RowArray)
assert_type(m.add(slots[i] >= 0.5 for i in range(3)), lp.RowArray)
m.add(sum(ship[p, "Kiel"] for p in supply) <= 100)
m.add(np.ones((2, 3)) @ slots <= np.array([5, 6]))
m.add(abs(x - 1) + lp.maximum(x, y) <= 9, penalty=10)
assert_type(slots[0], lp.Variable)
assert_type(ship["Odense", "Kiel"], lp.Variable)
assert_type(ship["Odense"]["Kiel"], lp.Variable)
assert_type(slots[1:][0], lp.Variable)
cost = assert_type((ship * freight).sum() + lp.sum(10 * run[p] for p in supply), lp.Expression)
m.minimize(cost - x / 2)
cap.rhs += 1
x.upper = None
run.upper = {"Odense": 1, "Aarhus": 1}
served["Kiel"].rhs = 41

s = m.solve(time_limit=30, step_fraction=0.99)
assert_type(s.objective, float)
assert_type(s[x], float)
assert_type(s[cost], float)
assert_type(s[ship["Odense", "Kiel"]], float)
assert_type(s.dual(cap), float)
assert_type(s.rhs_range(cap), tuple[float, float])
plan: lp.Values = s[ship].round(2)
prices: np.ndarray = s.dual(limits)
total: float = plan.sum() + s[slots].sum() + s.dual(served)["Oslo"]
problem = ipm.Problem([1, 2], np.ones((1, 2)), [1], upper=[None, 3])
square = ipm.Smooth(lambda v: v @ v, lambda v: 2 * v, lambda v: np.full(len(v), 2.0))
assert_type(ipm.solve(problem, method="affine", step_fraction=0.5).iterations, int)
assert_type(ipm.minimize(square, [1.0], lower=0, time_limit=5).status, lp.Status)
assert_type(lp.linprog([1, 2], bounds=[(0, None), (1, 2)]).success, bool)


def slips() -> None:
    cap.rsh  # attr-defined
    cap.rsh = 3  # attr-defined
    limits.uper = 3  # attr-defined
    served["Kiel"].rsh  # attr-defined
    slots[0].uper = 3  # attr-defined
    ship.uper = 3  # attr-defined
    (x + y).coefficents  # attr-defined
    (2 * ship).summ()  # attr-defined
    ship.sum("plant").shfit()  # attr-defined
    s[ship].to_padnas()  # attr-defined
    s[x].rond()  # attr-defined
    s.dual(cap).rond()  # attr-defined
    s.objectve  # attr-defined
    lp.maximun(x, y)  # attr-defined
    m.solve(time_limt=3)  # call-arg
    m.solve(time_limit="3")  # arg-type
    m.add(x + y)  # call-overload
    m.add(2 * slots)  # arg-type
    m.minimize(x <= 3)  # arg-type
    m.variable("z", upper="10")  # arg-type
    m.variables("z", 3, upper="10")  # arg-type
    x.upper = "10"  # assignment
    ship.upper = "10"  # assignment
    cap.rhs = "10"  # assignment
    x + y <= "8"  # operator
    m["x"].uper  # attr-defined
    s["x"].rond()  # attr-defined
    s.explain().constrants  # attr-defined
    s.sensitivity().variables["x"].cost_lo  # attr-defined
    ipm.solv(problem)  # attr-defined
    ipm.solve(problem, step_fracton=0.5)  # call-arg
    ipm.minimize(square, [1.0], tolerence=1e-6)  # call-arg
    ipm.minimize(lambda v: v @ v, [1.0])  # arg-type
    lp.compare(m, time_limt=3)  # call-arg
    lp.sweep(lambda hours: m, [8, 10], treads=2)  # call-arg
    lp.applications.diet("foods.csv", "needs.csv", integr=True)  # call-arg
