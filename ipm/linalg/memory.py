"""Refuse work that would not fit in memory, before the system kills the process for it."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from ipm.core.errors import TooLargeError
from ipm.core.machine import control_groups

# Asking the system takes longer than a small solve, and so little memory is always worth trying for.
UNCHECKED_BYTES = 32 * 2**20
# For each version of cgroups: the files of the limit and the usage, and the statistic of reclaimable cache.
CGROUP_FILES = {
    1: ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
    2: ("memory.max", "memory.current", "inactive_file"),
}


def require_memory(size: int, subject: str) -> None:
    """Raise TooLargeError unless `size` bytes are available for the subject, such as "The factor"."""
    if size > UNCHECKED_BYTES and (available := available_memory()) is not None and size > available:
        raise TooLargeError(
            f"{subject} needs {size / 1e9:,.2f} GB of memory, and {available / 1e9:,.2f} GB is available. "
            "Use a machine with more memory, or make the model smaller or sparser."
        )


def available_memory(root: Path = Path("/")) -> int | None:
    """The bytes that the machine and this process's control groups can still give; None if the system does not say."""
    return min([*_machine_room(root), *_cgroup_room(root)], default=None)


def _statistics(path: Path) -> dict[str, int]:
    return {name: int(value) for name, value, *_ in map(str.split, path.read_text().splitlines())}


def _machine_room(root: Path) -> Iterator[int]:
    try:
        yield 1024 * _statistics(root / "proc/meminfo")["MemAvailable:"]
    except (OSError, KeyError, ValueError):
        with contextlib.suppress(AttributeError, OSError, ValueError):
            yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _cgroup_room(root: Path) -> Iterator[int]:
    """The room under the limit of each group that holds this process."""
    for version, folder in control_groups("memory", root):
        limit, usage, cache = CGROUP_FILES[version]
        with contextlib.suppress(OSError, ValueError):  # no such group in this container, or a limit of "max"
            room = int((folder / limit).read_text()) - int((folder / usage).read_text())
            yield max(room + _statistics(folder / "memory.stat").get(cache, 0), 0)
