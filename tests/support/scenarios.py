"""Builders that worker processes can import."""

import os
import signal
from pathlib import Path

import lpmodel as lp


def workshop(pieces):
    """The best profit is 16 + 6 pieces, for 4 to 8 large pieces."""
    m = lp.Model()
    tables, chairs = m.variable("tables"), m.variable("chairs")
    m.add(2 * tables + 2 * chairs <= 8)
    m.add(2 * tables + chairs <= pieces, name="large")
    m.maximize(16 * tables + 10 * chairs)
    return m


def ending_its_worker_once(scenario):
    pieces, marker = scenario
    if marker and not Path(marker).exists():
        Path(marker).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return workshop(pieces)
