"""A host's signals and limits never crash or hang it."""

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="the hosts read /proc and limit their address space")
@pytest.mark.parametrize(
    "host",
    [
        "linear_short_of_memory",
        "integer_short_of_memory",
        "ordering_short_of_memory",
        "threads_short_of_memory",
        "signals_while_ordering",
        "handler_raises_while_threads_factor",
    ],
)
def test_the_host_survives(host):
    command = [sys.executable, "-X", "faulthandler", "-m", "tests.support.hosts", host]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, timeout=120)
    assert (run.returncode, run.stdout) == (0, "survived\n"), run.stderr
