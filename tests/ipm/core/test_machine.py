import pytest

from ipm.core import machine
from ipm.core.options import Options


def v1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 100000}


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        (None, {}, None),
        ("0::/", {"cpu.max": "max 100000"}, None),
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "5000 100000"}, 1),
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "125000 50000"}, 3),
        ("0::/a/b", {"a/b/cpu.max": "100000 100000", "a/cpu.max": "800000 100000"}, 1),
        ("0::/a:b", {"a:b/cpu.max": "400000 100000", "other/cpu.max": "100000 100000"}, 4),
        ("3:cpuset:/x\n2:cpu,cpuacct:/\n0::/", v1("cpu,cpuacct", -1) | v1("cpu,cpuacct/x", 100000), None),
        ("2:cpu,cpuacct:/docker/1f", v1("cpu,cpuacct", 150000), 2),
        ("2:cpuacct,cpu:/a/b", v1("cpu/a", 300000) | v1("cpu/a/b", -1), 3),
        ("2:cpu:/docker/1f/job", v1("cpu", 800000) | v1("cpu/job", 200000), 2),
        ("nonsense\n0::/", {"cpu.max": "100000 0"}, None),
        ("0::/", {"cpu.max": ""}, None),
    ],
)
def test_the_tightest_quota_counts(tmp_path, membership, files, cores):
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (texts | ({"proc/self/cgroup": membership} if membership else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert machine.cpu_quota(tmp_path) == cores


@pytest.mark.parametrize(("quota", "default"), [(None, 64), (2, 2), (100, 64)])
def test_a_quota_limits_the_default_threads_but_not_those_asked_for(monkeypatch, quota, default):
    monkeypatch.setattr("os.sched_getaffinity", lambda process: range(64), raising=False)
    monkeypatch.setattr(machine, "cpu_quota", lambda: quota)
    assert (Options().thread_count, Options(threads=16).thread_count) == (default, 16)
