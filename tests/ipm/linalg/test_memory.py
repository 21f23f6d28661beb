import pytest

from ipm.core.errors import TooLargeError
from ipm.linalg.memory import available_memory, require_memory

MACHINE = {"proc/meminfo": "MemTotal:  9000 kB\nMemAvailable:   5000 kB\nHugePages_Total: 0\n"}


def group(folder, names, limit, usage, cache):
    limit_file, usage_file, statistic = names
    files = {limit_file: limit, usage_file: usage, "memory.stat": f"anon 5\n{statistic} {cache}"}
    return {f"sys/fs/cgroup/{folder}/{name}": f"{text}\n" for name, text in files.items()}


V2 = ("memory.max", "memory.current", "inactive_file")
V1 = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 5_120_000),
        ({"proc/self/cgroup": "0::/\n", **group(".", V2, "max", 10, 0)}, 5_120_000),
        ({"proc/self/cgroup": "0::/\n", **group(".", V2, 1000, 700, 50)}, 350),
        ({"proc/self/cgroup": "0::/a/b\n", **group("a/b", V2, "max", 1, 0), **group("a", V2, 900, 100, 0)}, 800),
        ({"proc/self/cgroup": "5:cpu:/x\n4:memory:/hidden\n", **group("memory", V1, 600, 200, 1)}, 401),
    ],
)
def test_the_tightest_limit_counts(tmp_path, files, expected):
    for name, text in {**MACHINE, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert available_memory(tmp_path) == expected


def test_a_refusal_names_the_size():
    require_memory(40 * 2**20, "The thing")
    with pytest.raises(TooLargeError, match=r"The thing needs 1,000,000\.00 GB"):
        require_memory(10**15, "The thing")
