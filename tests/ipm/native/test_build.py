import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ipm
from ipm.linalg import panels


def test_importing_without_kernels_says_how_to_build_them(tmp_path):
    shutil.copytree(Path(ipm.__file__).parent, tmp_path / "ipm", ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    run = subprocess.run([sys.executable, "-c", "import ipm"], cwd=tmp_path, capture_output=True, text=True)
    assert "ImportError: The kernels of lpmodel are not compiled" in run.stderr
    assert "make build" in run.stderr


SOLVE = """
import numpy as np, scipy.sparse, ipm, ipm.linalg.panels
rng = np.random.default_rng(0)
A = scipy.sparse.random(150, 700, 0.02, random_state=rng).toarray() + np.eye(150, 700)
result = ipm.solve(ipm.Problem(rng.uniform(1, 2, 700), A, A @ rng.uniform(0, 1, 700)))
print("_avx2" in ipm.linalg.panels.__file__, result.status, result.iterations, *result.x)
"""


@pytest.mark.skipif("_avx2" not in panels.__file__, reason="this processor runs the plain kernels")
def test_the_plain_kernels_take_the_path_of_the_wide_ones(tmp_path):
    source = Path(ipm.__file__).parent
    shutil.copytree(source, tmp_path / "ipm", ignore=shutil.ignore_patterns("_avx2"))
    wide, plain = [
        subprocess.run([sys.executable, "-c", SOLVE], cwd=folder, capture_output=True, text=True, check=True).stdout
        for folder in (source.parent, tmp_path)
    ]
    wide, plain = wide.split(), plain.split()
    assert wide[:2] == ["True", "optimal"] and plain[:3] == ["False", *wide[1:3]]
    assert list(map(float, plain[3:])) == pytest.approx(list(map(float, wide[3:])), abs=1e-7)
