"""Reading the three largest MPS files, compressed as they come and plain, beside highspy."""

import gzip
import tempfile
from functools import partial
from pathlib import Path

import highspy

import lpmodel as lp
from benchmarks.measure import Line, best_time, geometric_mean, problem_set


def text_size(path: Path) -> int:
    return int.from_bytes(path.read_bytes()[-4:], "little")  # gzip ends with it


def read_with_highs(path: Path) -> tuple[int, int]:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    return highs.getNumRow(), highs.getNumCol()


def ratio(path: Path) -> float:
    ours, model = best_time(partial(lp.read, path), runs=3, budget=3)
    theirs, shape = best_time(partial(read_with_highs, path), runs=3, budget=3)
    if shape != (len(model.constraint_names), len(model.variable_names)):
        raise SystemExit(f"The two readers disagree on the size of {path.name}.")
    print(f"{path.name:20} {ours:6.3f} s   highspy {theirs:6.3f} s")
    return ours / theirs


def run() -> list[Line]:
    largest = sorted(problem_set("large"), key=text_size)[-3:]
    with tempfile.TemporaryDirectory() as folder:
        plain = [Path(folder) / path.stem for path in largest]
        for path, copy in zip(largest, plain, strict=True):
            copy.write_bytes(gzip.decompress(path.read_bytes()))
        packed, unpacked = (geometric_mean(map(ratio, paths)) for paths in (largest, plain))
    return [Line("read the three largest MPS files", "highspy", packed, 1.0, f"{unpacked:.2f} when not compressed")]
