"""Under Dask's setting of malloc, a batch keeps its freed memory, and then gives it and the setting back."""

import os
import platform
import subprocess
import sys

import pytest

SCRIPT = """
import resource, threading
from lpmodel.heap import roomy_heap

def faults():
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    for _ in range(50):
        b"x" * 1_000_000
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before

before = faults()
with roomy_heap():
    with roomy_heap():
        faults()
    within = faults()
for timer in set(threading.enumerate()) - {threading.current_thread()}:
    timer.join()
print(before, within, faults())
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the setting is glibc's")
def test_freed_memory_is_kept_only_within():
    env = os.environ | {"MALLOC_TRIM_THRESHOLD_": "65536"}
    printed = subprocess.run([sys.executable, "-c", SCRIPT], env=env, capture_output=True, text=True, check=True).stdout
    before, within, after = map(int, printed.split())
    assert 10 * within < min(before, after)
