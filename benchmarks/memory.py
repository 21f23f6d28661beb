"""Peak memory of a whole process that reads and solves one of the five largest problems, beside HiPO."""

import gzip

from benchmarks.measure import THREADS, Line, geometric_mean, in_new_process, problem_set

OURS = """
import lpmodel as lp
assert lp.read({path!r}).solve(crossover=False, relax=True, threads={threads}).status == "optimal"
"""
# HiPO has allocated its factor after a few iterations. Stopping there can only lower its peak.
HIPO = """
import highspy
highs = highspy.Highs()
options = dict(output_flag=False, solver="hipo", run_crossover="off", solve_relaxation=True, ipm_iteration_limit=4)
for name, value in dict(options, threads={threads}).items():
    assert highs.setOptionValue(name, value) == highspy.HighsStatus.kOk
highs.readModel({path!r})
highs.run()
assert highs.getInfo().ipm_iteration_count > 0
"""


def run() -> list[Line]:
    ratios = {}
    for path in sorted(problem_set("large"), key=lambda path: len(gzip.decompress(path.read_bytes())))[-5:]:
        ours, hipo = (in_new_process(code.format(path=str(path), threads=THREADS))[1] for code in (OURS, HIPO))
        ratios[path.name.split(".")[0]] = ours / hipo
        print(f"{path.name:30} ours {ours:6.0f} MB, HiPO {hipo:6.0f} MB", flush=True)
    detail = ", ".join(f"{name} {ratio:.2f}" for name, ratio in ratios.items())
    return [Line("peak memory on the five largest files", "HiPO", geometric_mean(ratios.values()), 1.5, detail)]
