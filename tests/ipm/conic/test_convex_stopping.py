"""A conic or smooth solve can be stopped anywhere. The clock here is a count of the times that it is read."""

import time
from types import SimpleNamespace

import numpy as np
import pytest

import ipm
import lpmodel as lp
from ipm.core import monitor
from ipm.linalg import polling
from tests.planning.convex import case


class Clock:
    def __init__(self, monkeypatch, interrupt_at=None):
        self.reads, self.interrupt_at = 0, interrupt_at
        for module in (polling, monitor):
            monkeypatch.setattr(module, "time", SimpleNamespace(**vars(time) | {"monotonic": self.read}))

    def read(self):
        self.reads += 1
        if self.reads == self.interrupt_at:
            raise KeyboardInterrupt
        return float(self.reads)


def entropy(**options):
    function = ipm.Smooth(lambda x: x @ np.log(x), lambda x: np.log(x) + 1, lambda x: 1 / x)
    return ipm.minimize(function, [1, 2], A=[[1, 1]], b=[1], lower=0, **options)


@pytest.mark.parametrize("seed", [None, 13, 14, 19, 21, 22, 25])
def test_a_stop_at_any_point_gives_a_status(seed, monkeypatch):
    solve = entropy if seed is None else case(seed)[1].model.solve
    clock = Clock(monkeypatch)
    verdict, reads = solve(time_limit=1e9).status, clock.reads
    for point in np.linspace(2, reads - 3, 6).astype(int).tolist():
        clock = Clock(monkeypatch)
        assert solve(time_limit=point).status in ("time_limit", verdict)
        assert clock.reads <= point + 12
        Clock(monkeypatch, interrupt_at=point)
        assert solve(time_limit=1e9).status == "interrupted"


def test_a_large_matrix_is_polled_between_its_products(monkeypatch):
    """An iteration makes some forty products and decompositions. At order 1200, they take seconds together."""
    m, C = lp.Model(), np.random.default_rng(0).normal(size=(300, 300))
    t = m.variable("t", lower=None)
    m.add(t * np.eye(300) >> C + C.T)
    m.minimize(t)
    clock, seen = Clock(monkeypatch), []
    m.solve(time_limit=1e9, max_iterations=2, callback=lambda progress: seen.append(clock.reads))
    assert seen[1] - seen[0] > 40
    clock = Clock(monkeypatch)
    s = m.solve(time_limit=seen[0] + 20)
    assert (s.status, s.iterations) == ("time_limit", 1)
    assert clock.reads <= seen[0] + 26
