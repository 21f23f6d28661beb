"""How the cost of a Solver workbook grows: a stock plan of 10,000 periods, each a formula that adds to the last."""

import math
import tempfile
import time
from pathlib import Path

import lpmodel as lp
from benchmarks.measure import THREADS, Line, in_new_process
from tests.support.workbooks import stock_plan

PERIODS, RUNS = 10_000, 3


def report(path: str, periods: int) -> None:
    """Print the seconds of processor time to read, and to read and solve."""
    lp.read(stock_plan(Path(path).with_name("first.xlsx"), 20)).solve()  # so that imports are not timed
    start = time.process_time()
    m = lp.read(path)
    read = time.process_time()
    s = m.solve(threads=THREADS)
    if not math.isclose(s.objective, 28.5 * periods / 2):
        raise SystemExit(f"The plan of {periods} periods costs {s.objective}, which is wrong.")
    print(read - start, time.process_time() - start)


def measured(periods: int) -> tuple[float, float, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = str(stock_plan(Path(folder, "plan.xlsx"), periods))
        code = f"from benchmarks.workbook import report; report({path!r}, {periods})"
        runs = [in_new_process(code) for _ in range(RUNS)]
    read, whole = (min(float(output.split()[k]) for output, _ in runs) for k in (0, 1))
    print(f"{periods:6,} periods: read in {read:.2f} s, read and solved in {whole:.2f} s, {runs[0][1]:.0f} MB")
    return read, whole, runs[0][1]


def run() -> list[Line]:
    (read, whole, _), (more_read, more_whole, megabytes) = measured(PERIODS // 10), measured(PERIODS)
    work, beside = "Solver workbook, 20,000 decision cells and a chain of 10,000 formulas", "a tenth of the size"
    return [
        Line(f"{work}, read", beside, more_read / read, 15, f"{more_read:.1f} s of processor time"),
        Line(f"{work}, read and solved", beside, more_whole / whole, 15, f"{more_whole:.1f} s, {megabytes:.0f} MB"),
    ]
