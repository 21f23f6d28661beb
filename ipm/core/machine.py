"""What the machine, and the control groups that hold this process, let it use."""

import contextlib
import math
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path


def visible_cores() -> int:
    """The cores that the process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def usable_cores() -> int:
    """As many of them as its quota of processor time can keep busy. More threads would only wait for each other."""
    cores = visible_cores()
    return min(cores, cpu_quota() or cores)


@cache
def cpu_quota(root: Path = Path("/")) -> int | None:
    """The tightest quota among the process's groups, in cores and rounded up; None if there is none."""
    quotas = []
    for version, folder in control_groups("cpu", root):
        names = ("cpu.max",) if version == 2 else ("cpu.cfs_quota_us", "cpu.cfs_period_us")
        with contextlib.suppress(OSError, ValueError):  # no such group in this container, or a quota of "max"
            quota, period = (int(word) for name in names for word in (folder / name).read_text().split())
            if quota > 0 and period > 0:
                quotas.append(math.ceil(quota / period))
    return min(quotas, default=None)


def control_groups(controller: str, root: Path) -> Iterator[tuple[int, Path]]:
    """The cgroup version and the folder of this process's group and of each above it. Some may not exist.

    A container may have its own group at the top of the mount, and yet be told the host's path. So the group is the
    longest tail of that path that exists.
    """
    try:
        lines = os.fsdecode((root / "proc/self/cgroup").read_bytes()).splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, name = line.partition(":")[2].partition(":")
        if controllers and controller not in controllers.split(","):
            continue
        top, parts = root / "sys/fs/cgroup", Path(name.lstrip("/")).parts
        mount = top / controller if controllers and not os.path.isdir(top / controllers) else top / controllers
        tails = (parts[k:] for k in range(len(parts)))
        group = next((tail for tail in tails if os.path.isdir(mount.joinpath(*tail))), parts)
        for depth in range(len(group) + 1):
            yield 1 if controllers else 2, mount.joinpath(*group[:depth])
