import shutil
import subprocess
import sys
from pathlib import Path

import ipm


def test_importing_without_kernels_says_how_to_build_them(tmp_path):
    shutil.copytree(Path(ipm.__file__).parent, tmp_path / "ipm", ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    run = subprocess.run([sys.executable, "-c", "import ipm"], cwd=tmp_path, capture_output=True, text=True)
    assert "ImportError: The kernels of lpmodel are not compiled" in run.stderr
    assert "make build" in run.stderr
